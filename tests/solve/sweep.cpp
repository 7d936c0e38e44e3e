// Cold starts on seeded families of problems with decreasing f, and independence of units.

#include <cmath>
#include <functional>
#include <random>

#include "ptcfem/ptcfem.hpp"
#include "support/catch.hpp"
#include "support/two_layers.hpp"

namespace {

using namespace ptcfem;

/// f = −stiffness·g(u), where g increases through g(0) = 0 and has the primitive G.
struct Family {
  const char* name;
  std::function<Dual(Dual)> g;
  std::function<double(double)> primitive;
  double largest_value;
  bool needs_bound;
};

class Draw {
 public:
  explicit Draw(unsigned seed) : engine_(seed * 2654435761U + 1) {}
  double between(double low, double high) { return low + (high - low) * static_cast<double>(engine_()) * 0x1p-32; }
  double decades(double low, double high) { return std::pow(10, between(low, high)); }

 private:
  std::mt19937 engine_;
};

Family family(unsigned number, Draw& draw) {
  const double power = draw.between(0.4, 5);
  const double half = draw.decades(-4, 0);
  switch (number % 4) {
    case 0:
      return {"sinh", [](Dual u) { return sinh(u); }, [](double u) { return 2 * std::pow(std::sinh(u / 2), 2); }, 30,
              false};
    case 1:
      return {"power", [=](Dual u) { return pow(u, power); },
              [=](double u) { return std::pow(u, power + 1) / (power + 1); }, 10, true};
    case 2:
      return {"Monod", [=](Dual u) { return u / (u + half); },
              [=](double u) { return u - half * std::log1p(u / half); }, 10, true};
    default:
      return {"exponential", [](Dual u) { return expm1(u); }, [](double u) { return std::expm1(u) - u; }, 30, false};
  }
}

/// One of four conditions on the left that make u about `level` there.
template <int Dim>
void drive(Problem<Dim>& problem, unsigned kind, double level, double flux) {
  if (kind == 0) problem.dirichlet("left", level);
  if (kind == 1) problem.neumann("left", flux);
  if (kind == 2) problem.robin("left", flux / level, 2 * flux);
  if (kind == 3) problem.neumann("left", [=](auto, auto u) { return flux * (2 - pow(u / level, 3)); });
}

template <int Dim>
void check_first_integral(unsigned seed, const Mesh<Dim>& mesh, double tolerance) {
  Draw draw(seed);
  const Family kind = family(seed, draw);
  const double eps = draw.decades(-8, 0);
  const double stiffness = draw.decades(-4, 4);
  const double level = draw.between(0.02, 1) * (Dim == 1 ? kind.largest_value : 8);
  const double balanced = stiffness * kind.g(level).value;  // the flux if u is nearly constant
  Problem problem(mesh, eps, [&](auto u) { return -stiffness * kind.g(u); });
  drive(problem, seed / 4 % 4, level, std::min(std::sqrt(2 * eps * stiffness * kind.primitive(level)), balanced));
  if (kind.needs_bound) problem.lower_bound(0);
  const bool is_drained = seed / 16 % 2 == 1;
  if (is_drained) problem.dirichlet("right", 0);

  const auto result = solve(problem, {.relative_tolerance = tolerance});
  INFO("seed " << seed << ": " << kind.name << ", eps " << eps << ", stiffness " << stiffness << ", level " << level
               << ", " << result.last_iterate().mesh().vertex_count() << " vertices, " << result.history().size()
               << " steps");
  CHECK(result.status() == Status::converged);
  if (!result.converged()) return;

  // (εu′)²/2 − ε·stiffness·G(u) is constant.
  const double left = std::pow(result.flux("left"), 2) / 2;
  const double right = std::pow(result.flux("right"), 2) / 2;
  const double rise = eps * stiffness *
                      (kind.primitive(result.solution()(Point<Dim>::Unit(Dim - 1) * (Dim - 1) * 0.5)) -
                       kind.primitive(result.solution()(Point<Dim>::Unit(0))));
  CHECK(std::abs(left - right - rise) <= 2 * tolerance * left);
}

TEST_CASE("a sweep of stiff problems in 1D converges from zero and keeps the first integral", "[slow]") {
  for (unsigned seed = 0; seed < 320; ++seed) check_first_integral(seed, interval(0, 1), 1e-3);
}

TEST_CASE("a sweep of stiff problems in 2D converges from zero and keeps the first integral", "[slow]") {
  for (unsigned seed = 1000; seed < 1032; ++seed) check_first_integral(seed, rectangle({0, 0}, {1, 1}), 3e-2);
}

struct Units {
  double length = 1;
  double value = 1;
  double equation = 1;
};

template <int Dim>
std::pair<double, double> size_and_error(const Units& units, bool is_differenced) {
  const auto f = [=](auto u) { return -units.equation * units.value * (sinh(u / units.value) - 1); };
  const auto mesh = testing::unit_domain<Dim>(2, units.length);
  const double eps = 1e-3 * units.equation * units.length * units.length;
  Problem problem = is_differenced ? Problem(mesh, eps, [=](double u) { return f(u); }) : Problem(mesh, eps, f);
  problem.dirichlet("left", -6 * units.value).robin("right", 10 * eps / units.length, 0).lower_bound(-7 * units.value);
  const auto result = solve(problem, {.relative_tolerance = 2e-2});
  REQUIRE(result.converged());
  return {result.solution().mesh().vertex_count(),
          result.estimate() / (std::sqrt(eps) * result.solution().h1_seminorm())};
}

TEMPLATE_TEST_CASE_SIG("units change neither the size nor the error", "[slow]", ((int Dim), Dim), 1, 2) {
  const bool is_differenced = GENERATE(false, true);
  const auto [size, error] = size_and_error<Dim>({}, is_differenced);
  for (const double factor : {0x1p30, 0x1p-30}) {
    for (const Units& units : {Units{.length = factor}, Units{.value = factor}, Units{.equation = factor}}) {
      INFO("length " << units.length << ", value " << units.value << ", equation " << units.equation);
      const auto [scaled_size, scaled_error] = size_and_error<Dim>(units, is_differenced);
      CHECK(scaled_size == Approx(size).epsilon(0.1));
      CHECK(scaled_error == Approx(error).epsilon(0.1));
    }
  }
}

}  // namespace
