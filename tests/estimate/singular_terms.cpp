#include <cmath>
#include <numbers>

#include "ptcfem/fem/quadrature_error.hpp"
#include "ptcfem/ptcfem.hpp"
#include "support/catch.hpp"

namespace {

using namespace ptcfem;

/// The true integral of g over the reference simplex, as a fraction of its measure, by the rule and what it misses.
template <int Dim, class Function>
std::pair<double, bool> adaptive_mean(const Function& g) {
  const auto mean = [&](const detail::Rule<Dim>& rule) -> detail::Vector {
    double sum = 0;
    for (const auto& [barycentric, weight] : rule) sum += weight * g(barycentric);
    return detail::Vector::Constant(1, sum);
  };
  const detail::Rule<Dim> rule = detail::gauss_rule<Dim>(5);
  const detail::QuadratureError<Dim> error(rule, mean, {1e-6, 200});
  return {mean(rule)[0] + error.missed[0], error.is_singular()};
}

}  // namespace

TEST_CASE("adaptive quadrature finds what a rule misses at a singularity, and nothing in a smooth function") {
  const auto [root, is_root_singular] = adaptive_mean<1>([](const auto& at) { return std::pow(at[1], -0.7); });
  CHECK(root == Approx(1 / 0.3).epsilon(0.02));  // the rule alone gives two thirds of it
  CHECK(is_root_singular);
  const auto [corner, is_corner_singular] =
      adaptive_mean<2>([](const auto& at) { return std::pow(at[1] + at[2], -1.5); });
  CHECK(corner == Approx(4).epsilon(0.01));
  CHECK(is_corner_singular);
  const auto [smooth, is_smooth_singular] = adaptive_mean<1>([](const auto& at) { return std::exp(at[1]); });
  CHECK(smooth == Approx(std::numbers::e - 1).epsilon(1e-12));
  CHECK_FALSE(is_smooth_singular);
}

TEST_CASE("the figures of an unbounded source are within their errors") {
  const double power = GENERATE(0.3, 0.5, 0.6);
  const double a = GENERATE(0.0, 0.3137, 0.771);
  const int digits = GENERATE(2, 4);
  CAPTURE(power, a, digits);
  const auto primitive = [=](double x) { return std::pow(std::abs(x - a), 2 - power) / ((2 - power) * (1 - power)); };
  const Problem problem(interval(0, 1), 1,
                        [=](const Point<1>& x, auto) { return std::pow(std::abs(x[0] - a), -power); });
  const auto result = solve(problem, Digits(digits).probe(0.8), {.relative_tolerance = 0});
  REQUIRE(result.converged());
  const Figure found = result.figures().probes[0];
  CHECK(std::abs(found.value - (0.2 * primitive(0) + 0.8 * primitive(1) - primitive(0.8))) <= found.error);
}

TEST_CASE("cells that are too small for the matrix do not hide the error of a figure") {
  const double power = GENERATE(0.46, 0.6, 0.675);
  CAPTURE(power);
  Problem problem(interval(0, 1), 1, [=](const Point<1>& x, auto) { return std::pow(x[0], -power); });
  const auto solved = [&](int digits) {
    return solve(problem.dirichlet("right", 0), Digits(digits).probe(0.5), {.relative_tolerance = 0});
  };
  const double right = (1 - std::pow(0.5, 2 - power)) / ((2 - power) * (1 - power));
  for (const int digits : {2, 6}) {
    const auto result = solved(digits);
    CHECK((result.converged() || digits == 6));
    if (result.converged())
      CHECK(std::abs(result.figures().probes[0].value - right) <= result.figures().probes[0].error);
  }
}

TEST_CASE("a kink of the source just beside a vertex is within the errors") {
  const double a = GENERATE(0.78315, 0.14544, 0.31848, 0.5001);
  const double power = GENERATE(0.5, 1.0);
  const int digits = GENERATE(6, 8);
  CAPTURE(a, power, digits);
  const auto ramp = [=](double x, double exponent) { return std::pow(std::max(x - a, 0.0), exponent); };
  const Problem problem(interval(0, 1), 1, [=](const Point<1>& x, auto) { return ramp(x[0], power); });
  const auto result = solve(problem, Digits(digits).probe(0.5), {.relative_tolerance = 0});
  REQUIRE(result.converged());
  const Figure found = result.figures().probes[0];
  const double right = (ramp(1, power + 2) / 2 - ramp(0.5, power + 2)) / ((power + 1) * (power + 2));
  CHECK(std::abs(found.value - right) <= found.error);
}

TEST_CASE("the bound counts a kink that lies between a vertex and the Gauss points") {
  const double a = GENERATE(0.5471, 0.12713, 0.5001);
  CAPTURE(a);
  const auto ramp = [=](double x) { return std::max(x - a, 0.0); };
  const Problem problem(interval(0, 1), 1, [=](const Point<1>& x, auto) { return ramp(x[0]); });
  const auto result = solve(problem, {.relative_tolerance = 1e-8, .degree = best_degree});
  REQUIRE(result.converged());
  const double right = (std::pow(ramp(1), 3) / 2 - std::pow(ramp(0.5), 3)) / 6;
  CHECK(std::abs(result.solution()(0.5) - right) <= result.estimate() / 2);  // |e(½)| ≤ ‖e′‖/2
}

TEST_CASE("a kink of the diffusion is within the errors") {
  const double a = GENERATE(0.8591, 0.3882, 0.6711, 0.2275);
  const double slope = GENERATE(3.6, 19.5);
  CAPTURE(a, slope);
  const auto eps = [=](const Point<1>& x) { return 1 + slope * std::max(x[0] - a, 0.0); };
  const auto resistance = [=](double x) { return std::min(x, a) + std::log(eps(Point<1>(x))) / slope; };
  Problem problem(interval(0, 1), eps, 0);
  const auto result =
      solve(problem.dirichlet([](double x) { return x; }), Digits(8).probe(0.5), {.relative_tolerance = 0});
  REQUIRE(result.converged());
  const Figure found = result.figures().probes[0];
  CHECK(std::abs(found.value - resistance(0.5) / resistance(1)) <= found.error);
}

TEST_CASE("a step in a given flux is within the errors, wherever the vertices fall", "[slow]") {
  // At the centre of a disk with ∂ₙu + u = g, u is the mean of g.
  const double a = GENERATE(0.2788, -0.018, 0.0015, 0.291);
  CAPTURE(a);
  Problem problem(disk({0, 0}, 1), 1, 0);
  problem.neumann([=](const Point<2>& x, auto u) { return (x[0] > a ? 1.0 : 0.0) - u; });
  const auto result = solve(problem, Digits(5).probe({0, 0}), {.relative_tolerance = 0});
  REQUIRE(result.converged());
  const Figure found = result.figures().probes[0];
  CHECK(std::abs(found.value - std::acos(a) / std::numbers::pi) <= found.error);
}

TEST_CASE("the figures of a source r^-1.5 are within their errors", "[slow]") {
  const Problem problem(disk({0, 0}, 1), 1, [](const Point<2>& x, auto) { return std::pow(x.norm(), -1.5); });
  const auto result = solve(problem, Digits(3).probe({0.5, 0}), {.relative_tolerance = 0});
  REQUIRE(result.converged());
  const Figure found = result.figures().probes[0];
  CHECK(std::abs(found.value - 4 * (1 - std::sqrt(0.5))) <= found.error);
}
