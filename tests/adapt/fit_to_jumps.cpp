#include "ptcfem/adapt/fit_to_jumps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/promise.hpp"

using namespace ptcfem;
using testing::check_promise;
using testing::Truth;

namespace {

const Mesh<2>& unit_square() {
  static const Mesh<2> mesh = rectangle({0, 0}, {1, 1});
  return mesh;
}

Point<2> turned(const Point<2>& x) {
  const Point<2> y = x - Point<2>(0.47, 0.52);
  return {0.8 * y[0] + 0.6 * y[1], 0.8 * y[1] - 0.6 * y[0]};
}

template <class Eps>
Mesh<2> fitted_mesh(const Mesh<2>& mesh, Eps eps, Index max_vertices = 1'000'000) {
  return detail::fit_to_jumps(Problem(mesh, eps, 1).data(), max_vertices).value().mesh;
}

double inner_length(const Mesh<2>& mesh) {
  double length = 0;
  for (const auto& [ends, piece] : mesh.facets()) {
    if (mesh.data().labels.facet_pieces[piece].interior)
      length += (mesh.vertices()[ends[1]] - mesh.vertices()[ends[0]]).norm();
  }
  return length;
}

/// A disk of another material in a uniform field.
struct Inclusion {
  double contrast;
  double radius;

  Truth<2> operator()(const Point<2>& x) const {
    const Point<2> y = x - Point<2>(0.47, 0.52);
    const double square = y.squaredNorm();
    if (square < radius * radius) return {2 / (1 + contrast) * y[0], {2 / (1 + contrast), 0}, contrast, 0};
    const double dipole = (1 - contrast) / (1 + contrast) * radius * radius / square;
    return {(1 + dipole) * y[0], Point<2>(1 + dipole, 0) - 2 * dipole * y[0] / square * y, 1, 0};
  }

  [[nodiscard]] Problem<2> problem() const {
    const auto eps = [*this](const Point<2>& x) { return (*this)(x).eps; };
    return Problem(unit_square(), eps, 0).dirichlet([*this](const Point<2>& x) { return (*this)(x).value; });
  }
};

}  // namespace

TEST_CASE("a continuous eps has no jumps, however steep", "[slow]") {
  const double width = GENERATE(1.0, 1e-3, 1e-9);
  const auto layer = [=](const Point<2>& x) { return 2 + std::tanh(turned(x)[0] / width); };
  const auto cusp = [=](const Point<2>& x) { return width + std::sqrt(std::abs(x[0] - 0.3) + 1e-12); };
  CHECK_FALSE(detail::fit_to_jumps(Problem(unit_square(), layer, 1).data(), 1000));
  CHECK_FALSE(detail::fit_to_jumps(Problem(unit_square(), cusp, 1).data(), 1000));
}

TEST_CASE("edges along a jump become facets with no new vertex") {
  const Mesh<2> mesh = rectangle({0, 0}, {1, 1}, 10, 2);
  const Mesh<2> fitted = fitted_mesh(mesh, [](const Point<2>& x) { return x[0] < 0.3 ? 1 : 5; });
  CHECK(fitted.vertices() == mesh.vertices());
  CHECK(inner_length(fitted) == Approx(1));
}

TEST_CASE("corners and junctions of jumps are found to rounding, in any unit", "[slow]") {
  const double unit = GENERATE(1.0, 0x1p-30, 0x1p30);
  const Mesh<2> mesh = rectangle({0, 0}, {unit, unit});
  const Mesh<2> fitted = fitted_mesh(mesh, [=](const Point<2>& x) {
    const Point<2> y = turned(x / unit);
    return unit * (y.cwiseAbs().maxCoeff() > 0.2 ? 1 : y[0] < 0.05 ? 7 : 1000);
  });
  CHECK(inner_length(fitted) / unit == Approx(5 * 0.4).epsilon(1e-12));
  CHECK(fitted.measure() / (unit * unit) == Approx(1).epsilon(1e-12));
  CHECK_FALSE(fitted.data().labels.facet_pieces.back().project);
}

TEST_CASE("a small inclusion is found, and its facets know their curve", "[slow]") {
  const Mesh<2> fitted = detail::fit_to_jumps(Inclusion{10, 0.004}.problem().data(), 10'000).value().mesh;
  CHECK(inner_length(fitted) == Approx(2 * std::numbers::pi * 0.004).epsilon(0.01));
  const Point<2> image = fitted.data().labels.facet_pieces.back().project({0.473, 0.523});
  CHECK(turned(image).norm() == Approx(0.004).epsilon(1e-12));
}

TEST_CASE("a stretched mesh of a thin strip gets its facets back", "[slow]") {
  Problem problem(
      unit_square(), [](const Point<2>& x) { return std::abs(turned(x)[0]) < 0.003 ? 10 : 1; }, 1);
  problem.dirichlet([](const Point<2>& x) { return x[0]; });
  problem.initial_guess(solve(problem, {.relative_tolerance = 2e-2}).solution());
  const auto fitted = detail::fit_to_jumps(problem.data(), 10'000).value();
  CHECK(inner_length(fitted.earlier_solution.value().mesh) == Approx(2 * 1.25));
}

TEST_CASE("fitting to jumps keeps to the vertex limit", "[slow]") {
  const Index limit = GENERATE(9, 200);
  const auto result = solve(Inclusion{10, 0.25}.problem(), {.relative_tolerance = 1e-4, .max_vertices = limit});
  CHECK(result.status() == Status::vertex_limit);
  CHECK(result.last_iterate().mesh().vertex_count() <= limit);
}

TEST_CASE("layers of materials are solved exactly, with their flux") {
  const auto eps = [](const Point<2>& x) { return x[0] > 0.437 ? 1000 : 1; };
  const auto result = solve(Problem(unit_square(), eps, 0).dirichlet("left", 0).dirichlet("right", 1));
  REQUIRE(result.converged());
  CHECK(result.flux("right") == Approx(1 / (0.437 + 0.563 / 1000)).epsilon(1e-8));
  CHECK(result.solution().mesh().vertex_count() < 30);
  CHECK(inner_length(result.solution().mesh()) == 0);
}

TEST_CASE("the promise holds across a slanted jump", "[slow]") {
  const double contrast = GENERATE(1e-3, 1e3);
  const auto exact = [=](const Point<2>& x) {
    const double s = turned(x)[0];
    const double t = turned(x)[1];
    const double eps = s > 0 ? contrast : 1;
    const Point<2> gradient =
        std::cosh(s) * std::cos(t) * Point<2>(0.8, 0.6) - std::sinh(s) * std::sin(t) * Point<2>(-0.6, 0.8);
    return Truth<2>{std::sinh(s) * std::cos(t) / eps, gradient / eps, eps, 0};
  };
  Problem problem(
      unit_square(), [=](const Point<2>& x) { return exact(x).eps; }, 0);
  check_promise(problem.dirichlet([=](const Point<2>& x) { return exact(x).value; }), 5e-3, exact);
}

TEST_CASE("the promise holds around a circular inclusion", "[slow]") {
  const Inclusion exact{GENERATE(1e-3, 1e3), 0.25};
  const double tolerance = exact.contrast > 1 ? 1e-1 : 2e-2;
  const Index coarse = check_promise(exact.problem(), tolerance, exact).solution().mesh().vertex_count();
  const Index fine = check_promise(exact.problem(), tolerance / 2, exact).solution().mesh().vertex_count();
  CHECK(fine < 5 * coarse);  // order 1/2 takes 4 times as many, and a kink inside cells 16 times
}

TEST_CASE("a run across a jump resumes on its mesh, unless the jump has moved", "[slow]") {
  const Solution<2> first = solve(Inclusion{10, 0.25}.problem(), {.relative_tolerance = 2e-2}).solution();
  const auto again = solve(Inclusion{10, 0.25}.problem().initial_guess(first), {.relative_tolerance = 2e-2});
  CHECK(again.solution().mesh().vertices() == first.mesh().vertices());
  const Inclusion smaller{10, 0.2};
  check_promise(smaller.problem().initial_guess(first), 2e-2, smaller);
}

TEST_CASE("in 1D the jumps of eps and of f become vertices", "[slow]") {
  // The flux is 1 up to 0.7, where a source begins.
  const double contrast = GENERATE(1e-3, 1e3);
  const auto exact = [=](const Point<1>& x) {
    const double eps = x[0] < 0.437 ? 1 : contrast;
    const double s = std::max(x[0] - 0.7, 0.0);
    return Truth<1>{0.437 + (x[0] - 0.437 - s * s) / eps, Point<1>((1 - 2 * s) / eps), eps, 0};
  };
  Problem problem(
      interval(0, 1), [=](const Point<1>& x) { return exact(x).eps; },
      [](const Point<1>& x, auto) { return x[0] < 0.7 ? 0.0 : 2.0; });
  problem.dirichlet([=](const Point<1>& x) { return exact(x).value; });
  const auto result = check_promise(problem, 1e-5, exact);
  for (const double place : {0.437, 0.7}) {
    const auto& x = result.solution().mesh().vertices();
    CHECK(std::any_of(x.begin(), x.end(), [&](const Point<1>& at) { return std::abs(at[0] - place) < 1e-15; }));
  }
}

TEST_CASE("rounding errors of f are no jumps") {
  const auto f = [](const Point<1>& x, auto) { return 1 - std::pow(std::tanh(50 * x[0]), 2); };
  CHECK_FALSE(detail::fit_to_jumps(Problem(interval(-1, 1), 1, f).data(), 1000));
}

TEST_CASE("of the thousands of steps in a formula's rounding noise, hardly any counts as a jump") {
  const auto noise = [](const Point<1>& x, auto) {
    return std::pow(std::sin(7 * x[0]), 2) + std::pow(std::cos(7 * x[0]), 2) - 1;
  };
  const auto fitted = detail::fit_to_jumps(Problem(interval(1, 2), 1, noise).data(), 1000);
  CHECK((fitted ? fitted->mesh.facets().size() : 0) < 10);  // at a few places the noise does rest on two levels
}
