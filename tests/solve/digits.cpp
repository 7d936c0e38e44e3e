#include <cmath>
#include <numbers>

#include "ptcfem/ptcfem.hpp"
#include "support/catch.hpp"

namespace {

using namespace ptcfem;

/// The figure is within its stated error, and that within the digits.
void check_figure(const Figure& figure, double right, int digits) {
  CAPTURE(figure.value, figure.error, right);
  CHECK(std::abs(figure.value - right) <= figure.error);
  CHECK(figure.error <= std::pow(10.0, -digits) * std::abs(right));
}

}  // namespace

TEST_CASE("the figures of a layer are within their errors at any width and degree") {
  const double width = GENERATE(0.3, 0.09, 0.011, 1e-4);
  const int digits = GENERATE(2, 5, 9);
  const int degree = GENERATE(int{best_degree}, 4, 7);
  CAPTURE(width, digits, degree);
  const Problem problem(interval(0, 1), width * width, [](auto u) { return 1 - u; });
  const auto exact = [=](double x) {
    return 1 - (std::exp(-x / width) + std::exp((x - 1) / width)) / (1 + std::exp(-1 / width));
  };
  const auto result =
      solve(problem, Digits(digits).probe(0.5).probe(width).flux("left"), {.relative_tolerance = 0, .degree = degree});
  REQUIRE(result.converged());
  const Figures figures = result.figures();
  check_figure(figures.probes[0], exact(0.5), digits);  // the error is even about this point
  check_figure(figures.probes[1], exact(width), digits);
  check_figure(figures.max, exact(0.5), digits);
  check_figure(figures.fluxes[0], -width * std::tanh(0.5 / width), digits);
  check_figure(figures.integral, 1 - 2 * width * std::tanh(0.5 / width), digits);
}

TEST_CASE("a figure that is 0 by symmetry ends with a small absolute error") {
  Problem problem(interval(-1, 1), 0.01, [](auto u) { return -sinh(u); });
  problem.dirichlet([](double x) { return x; });
  const auto result = solve(problem, Digits(8).probe(0));
  REQUIRE(result.converged());
  const Figure centre = result.figures().probes[0];
  CHECK(std::abs(centre.value) <= centre.error);
  CHECK(centre.error < 1e-8);
  CHECK(result.solution().unknown_count() < 5000);
}

TEST_CASE("a tolerance below rounding ends on a small mesh, and says so") {
  const Problem problem(interval(0, 1), 1e-3, [](auto u) { return 1 - u - sin(u); });
  const auto result = solve(problem, {.relative_tolerance = 1e-17, .degree = best_degree});
  CHECK(result.at_rounding_level());
  CHECK(result.solution().unknown_count() < 20'000);
}

TEST_CASE("a thin layer on a disk takes few cells", "[slow]") {
  const double width = GENERATE(1e-3, 1e-6);
  const Problem problem(disk({0, 0}, 1), width * width, [](auto u) { return 1 - u; });
  const auto result = solve(problem, Digits(4).flux("outer"), {.relative_tolerance = 1e-3});
  REQUIRE(result.converged());
  CHECK(result.is_bound());
  // I₁/I₀ at 1/width, by its asymptotic series
  const double bessel_ratio = 1 - width / 2 - width * width / 8 - std::pow(width, 3) / 8;
  check_figure(result.figures().fluxes[0], -2 * std::numbers::pi * width * bessel_ratio, 4);
  CHECK(result.solution().mesh().cell_count() < 2000);
  if (width < 1e-4) CHECK_THROWS_WITH(Problem(result.solution().mesh(), 1, 0), Contains("thin curved cells"));
}

TEST_CASE("a thin front travels to its place", "[slow]") {
  constexpr double eps = 2e-5;
  Problem problem(rectangle({0, 0}, {1, 1}), eps,
                  [](const Point<2>& x, auto u) { return (1 - u * u) * (u - (x[0] - 0.6) / 2); });
  problem.neumann(0).initial_guess([](const Point<2>& x) { return x[0] < 0.3 + 0.2 * x[1] ? 1.0 : -1.0; });
  const auto result = solve(problem, {.degree = best_degree});
  REQUIRE(result.converged());
  CHECK(result.solution().integral() == Approx(0.2).margin(0.1 * std::sqrt(eps)));  // u is odd about x = 0.6
}

TEST_CASE("a degree, digits or a limit out of range are refused with the remedy", "[bad-input]") {
  const Problem problem(rectangle({0, 0}, {1, 1}, 4, 4), 1, 1);
  CHECK_THROWS_WITH(solve(problem, {.degree = 11}), Contains("from 1 to 10"));
  CHECK_THROWS_WITH(Digits(13), Contains("at most 12"));
  CHECK_THROWS_WITH(solve(problem, {.max_vertices = 200, .degree = 8}), Contains("lower the degree"));
  CHECK_THROWS_WITH(solve(problem, Digits(3).probe(0.5)), Contains("give it 2"));
}

TEST_CASE("a run of high degree does not depend on the threads", "[slow]") {
  const Problem problem(disk({0, 0}, 1), 1e-2, [](auto u) { return 1 - u - sin(u); });
  const auto with = [&](int threads) {
    return solve(problem, {.relative_tolerance = 1e-6, .threads = threads, .degree = best_degree}).solution().values();
  };
  const Eigen::VectorXd alone = with(1);
  const Eigen::VectorXd shared = with(3);
  REQUIRE(alone.size() == shared.size());
  CHECK(alone == shared);
}

TEST_CASE("a flux that is lost in the rounding of u says so, on a small mesh") {
  // u = tanh((x − 0.64)/w) has the slope 1e-47 at 0, where it is −1.
  constexpr double width = 0.0113;
  const auto exact = [=](const Point<1>& x) { return std::tanh((x[0] - 0.64) / width); };
  const auto f = [=](const Point<1>& x, auto u) { return exact(x) * (3 - 2 * exact(x) * exact(x)) - u; };
  const auto problem = Problem(interval(0, 1), width * width, f).dirichlet(exact);
  const auto result = solve(problem, Digits(7).flux("left"));
  REQUIRE(result.converged());
  CHECK(result.solution().unknown_count() < 5000);
  const Figure flux = result.figures().fluxes[0];
  CHECK(std::abs(flux.value) <= flux.error);
  CHECK(flux.error > 1e-17 * width);
  CHECK(flux.error < 1e-9 * width);
}

TEST_CASE("a layer that nothing holds in place is not called converged at a higher degree") {
  // The wall belongs at 0, but the force that takes it there is below rounding.
  Problem problem(interval(-1, 1), 1e-3, [](auto u) { return u - u * u * u; });
  problem.dirichlet([](double x) { return x; }).initial_guess([](double x) { return std::tanh(10 * (x - 0.3)); });
  CHECK_FALSE(solve(problem, Digits(4).probe(0.03)).converged());
  CHECK_FALSE(solve(problem, {.relative_tolerance = 1e-3, .degree = best_degree}).converged());
  CHECK_FALSE(solve(problem, Digits(8).probe(0.03)).converged());
}

TEST_CASE("a plateau that the flow only leaves has its right level, or is not called converged") {
  // εu″ = xu′ is odd about u(0) = ½, but the force that holds the plateau there is about exp(−1/(2ε)).
  const auto plateau = [](double eps, int cells = 2) {
    System system(interval(-1, 1, cells));
    const auto u = system.field("u");
    system.equation(u, eps, [=](auto at) { return -at.x[0] * at.gradient(u)[0]; })
        .dirichlet("left", 0)
        .dirichlet("right", 1);
    return system;
  };
  const auto held = solve(plateau(0.03), Digits(4).probe(0));
  REQUIRE(held.converged());
  check_figure(held.figures().probes[0], 0.5, 4);
  for (const double eps : {1e-2, 5e-3, 1e-3, 6e-4, 1e-4}) {
    CAPTURE(eps);
    CHECK_FALSE(solve(plateau(eps), Digits(4).probe(0)).converged());
    CHECK_FALSE(solve(plateau(eps), {.relative_tolerance = 1e-3}).converged());
  }
  // On a fine mesh the rounding of the matrix holds it more strongly than that.
  CHECK_FALSE(solve(plateau(0.018, 3000), Digits(4).probe(0)).converged());
}

TEST_CASE("a solution just short of a fold gets its digits") {
  const double z = 1.199;  // the fold is at 1.19968
  const Problem bratu(interval(0, 1), 1, [=](auto u) { return 8 * std::pow(z / std::cosh(z), 2) * exp(u); });
  const auto result = solve(bratu, Digits(6).probe(0.5));
  REQUIRE(result.converged());
  check_figure(result.figures().probes[0], 2 * std::log(std::cosh(z)), 6);
}

TEST_CASE("on a disk, a run just short of a fold converges, and one just beyond it ends on a small mesh", "[slow]") {
  const auto bratu = [](double lambda) {
    return solve(Problem(disk({0, 0}, 1), 1, [=](auto u) { return lambda * exp(u); }), Digits(4).probe({0, 0}));
  };
  const double b = 0.96;  // u = 2·log((1 + b)/(1 + b·r²)), with the fold at b = 1
  const auto before = bratu(8 * b / ((1 + b) * (1 + b)));
  REQUIRE(before.converged());
  check_figure(before.figures().probes[0], 2 * std::log(1 + b), 4);
  const auto beyond = bratu(2.001);
  CHECK(beyond.status() == Status::no_steady_state);
  CHECK(beyond.last_iterate().unknown_count() < 10'000);
}
