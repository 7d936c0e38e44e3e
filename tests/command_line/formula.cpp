#include "solve/formula.hpp"

#include <cmath>
#include <numbers>
#include <string>
#include <tuple>
#include <vector>

#include "solve/split.hpp"
#include "support/catch.hpp"

namespace {

using Texts = std::vector<std::string>;

ptcfem::Dual at_u_3_x_2_y_5(const std::string& text) {
  const double u = 3;
  const double x = 2;
  const double y = 5;
  return cli::Formula(text, "uxy").evaluate({{{&u}, {&x}, {&y}}});
}

}  // namespace

TEST_CASE("Formulas have the precedence of mathematics and exact derivatives") {
  const std::vector<std::tuple<std::string, double, double>> cases = {
      {"-u^2", -9, -6},
      {"-2^2", -4, 0},
      {"+u - -u", 6, 2},
      {"2^u^2", 512, 512 * 6 * std::numbers::ln2},
      {"2^-x*u", 0.75, 0.25},
      {"1/-x*u", -1.5, -0.5},
      {"(-u)^3 + u^4 + u^0", 55, 81},
      {"x - y - u", -6, -1},
      {"u / x / y", 0.3, 0.1},
      {"1 - u - sin(u)", -2 - std::sin(3.0), -1 - std::cos(3.0)},
      {"log(u) + ln(e) + cos(pi)", std::log(3.0), 1.0 / 3},
      {"u > x ? u^2 : sqrt(-u)", 9, 6},
      {"u < x ? 1 : u < y ? 2*u : 3", 6, 2},
      {"1 + (0 ? 5 : 1 ? 7 : 9) * u", 22, 7},
      {"(u >= 3) + (u <= 2) + (x == 2 && y != 2) + (0 || u)", 3, 0},
      {"min(y, 9, u) + max(x) + max(u, 4)", 9, 1},
      {"sign(-u) * atan2(0, -x) + pow(u, x) + hypot(u, 4)", 14 - std::numbers::pi, 6.6},
      {"1.5E+1 +\t.5\n", 15.5, 0}};
  for (const auto& [text, value, derivative] : cases) {
    CAPTURE(text);
    CHECK(at_u_3_x_2_y_5(text).value == Approx(value).epsilon(1e-14));
    CHECK(at_u_3_x_2_y_5(text).derivative == Approx(derivative).epsilon(1e-14));
  }
  CHECK(cli::Formula("2 * pi^2 / sqrt(4)", "u").is_constant());
}

TEST_CASE("A formula is evaluated on many points at once") {
  const int count = 1003;
  std::vector<double> u(count);
  std::vector<double> points(2 * u.size());
  for (int i = 0; i < count; ++i) std::tie(u[i], points[2 * i], points[2 * i + 1]) = std::tuple(i / 500.0, i, -2 * i);
  std::vector<double> values(count);
  std::vector<double> derivatives(count);
  cli::Formula("x * exp(u) + y", "uxy")
      .evaluate(count, {{{u.data()}, {points.data(), 2}, {points.data() + 1, 2}}}, values.data(), derivatives.data());
  for (int i = 0; i < count; ++i) {
    REQUIRE(values[i] == Approx(i * std::exp(u[i]) - 2 * i).margin(1e-10).epsilon(0));
    REQUIRE(derivatives[i] == Approx(i * std::exp(u[i])).epsilon(1e-14));
  }
}

TEST_CASE("A deeply nested formula within the length limit works") {
  std::string text;
  for (int level = 0; level < 2400; ++level) text += "u+(";
  CHECK(at_u_3_x_2_y_5(text + "x" + std::string(2400, ')')).value == 7202);
}

TEST_CASE("A bad formula is refused with its cause and its place", "[bad-input]") {
  const std::vector<std::tuple<std::string, std::string, int>> cases = {
      {"1 - sine(u)", "\"sine\" is not known", 4},
      {"u + y", "allowed here are u, x, pi", 4},
      {"1 - sin(u", "never closed", 7},
      {"u)", "parenthesis", 1},
      {"2u", "operator such as * is missing", 1},
      {"u 25", "operator such as * is missing", 2},
      {"u sin(u)", "operator such as * is missing", 2},
      {"u(1 - u)", "operator such as * is missing", 1},
      {"2exp(u)", "lacks an operator such as *", 0},
      {"1e400", "too large a number", 0},
      {"sin u", "\"sin\" needs a ( right after it", 0},
      {"u**2", "written with ^", 1},
      {"u * / 2", "operator", 4},
      {"0,5*u", "decimals take a point", 1},
      {"u = 1", "cannot assign", 2},
      {"1 − u", "character", 2},
      {"u +", "ends too early", 3},
      {"", "ends too early", 0}};
  for (const auto& [text, cause, place] : cases) {
    CAPTURE(text);
    CHECK_THROWS_WITH(cli::Formula(text, "ux"),
                      Contains(cause) && Contains(text + "\n  " + std::string(place, ' ') + '^'));
  }
  CHECK_THROWS_WITH(cli::Formula("sin(u, u)", "u"), Contains("Too many parameters"));
  CHECK_THROWS_WITH(cli::Formula(std::string(10'001, '1'), ""), Contains("limit is 10000"));
}

TEST_CASE("Flag values are split around the formulas in them") {
  CHECK(cli::split_name("outer wall = x >= 1").name == "outer wall");
  CHECK(cli::split_name("T=0=x==1").value == "x==1");
  CHECK_FALSE(cli::split_name("x <= 1 || y != 2").name);
  CHECK(cli::split("x < 1 ? 2 : 3:y", ':') == Texts{"x < 1 ? 2 : 3", "y"});
  CHECK(cli::split("0,max(1,2),", ',') == Texts{"0", "max(1,2)", ""});
  CHECK(cli::split_corners(" 0,0  1, 0\n0 ,1 ") == Texts{"0,0", "1,0", "0,1"});
}
