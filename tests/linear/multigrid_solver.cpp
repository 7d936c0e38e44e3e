#include <algorithm>
#include <cmath>
#include <numbers>

#include "linear/systems.hpp"
#include "ptcfem/linear/automatic_solver.hpp"
#include "support/catch.hpp"

namespace {

using namespace ptcfem;
using systems::constant;
using systems::Grid;
using systems::helmholtz;
using systems::recover;
using systems::Vector;

void cut(Grid& grid, MultigridSolver& solver, int times) {
  grid.announce(solver);
  for (int i = 0; i < times; ++i) {
    grid.cut();
    grid.announce(solver);
  }
}

/// Checks the error at loose and tight tolerances, and returns the iterations for six digits.
int iterations(MultigridSolver& solver, const SymmetricMatrix& matrix) {
  REQUIRE(solver.factorize(matrix, Definiteness::positive));
  const Vector truth = systems::mixed_function(matrix);
  int count = 0;
  for (const double tolerance : {0.3, 0.02, 1e-6}) {
    const auto [report, error] = recover(solver, matrix, truth, tolerance);
    CHECK(report.solved);
    CHECK(error <= 1.5 * tolerance);
    CHECK(report.relative_error <= tolerance);
    CHECK(error <= std::max(2 * report.relative_error, 1e-8));
    count = report.iterations;
  }
  CHECK(count > 0);
  return count;
}

}  // namespace

TEST_CASE("Multigrid needs few iterations on every level", "[linear]") {
  Grid grid = systems::square(4, 0.2);
  MultigridSolver solver(100);
  grid.announce(solver);
  for (int level = 0; level < 5; ++level) {
    grid.cut();
    grid.announce(solver);
    CHECK(iterations(solver, helmholtz(grid, 1)) <= 11);
  }
}

TEST_CASE("Multigrid stays fast on stretched cells", "[slow][linear]") {
  const double width = GENERATE(1e-1, 1e-3, 1e-6);
  const double jitter = GENERATE(0.0, 0.25);
  const bool has_ancestry = GENERATE(true, false);
  CAPTURE(width, jitter, has_ancestry);
  Grid grid = systems::square(12, jitter, width, 0.6);
  MultigridSolver solver(700);
  cut(grid, solver, 3);
  if (!has_ancestry) solver.set_mesh(grid.topology.graph);
  CHECK(iterations(solver, helmholtz(grid, 10 / (width * width))) <= 32);
}

TEST_CASE("Multigrid follows bisection at any rate of growth", "[slow][linear]") {
  const auto [steps, reach] = GENERATE(std::pair{8, 1e9}, std::pair{30, 12.0}, std::pair{60, 5.0});
  CAPTURE(steps);
  Grid grid = systems::square(8);
  detail::Hierarchy hierarchy(200);
  MultigridSolver solver(200);
  for (int step = 0; step < steps; ++step) {
    grid.bisect([&, r = reach](const Point<2>& x, double area) {
      return (x - Point<2>(0.3, 0.4)).norm() < r * std::sqrt(area);
    });
    grid.announce(solver);
    grid.announce(hierarchy);
  }
  const SymmetricMatrix matrix = helmholtz(grid, 1);
  CHECK(iterations(solver, matrix) <= 18);
  Vector scratch(grid.size());
  REQUIRE(hierarchy.factorize(matrix, Definiteness::positive, scratch));
  CHECK(hierarchy.complexity() <= 4.5);
}

TEST_CASE("Multigrid copes with hard coefficients", "[slow][linear]") {
  Grid grid = systems::square(12);
  MultigridSolver solver(700);
  cut(grid, solver, 3);
  if (GENERATE(true, false)) solver.set_mesh(grid.topology.graph);
  const auto island = [](const Point<2>& x) { return (x.array() - 0.5).abs().maxCoeff() < 0.25; };

  SECTION("a jump in the diffusion") {
    const double jump = GENERATE(1e-8, 1e8);
    CHECK(iterations(solver, systems::assemble(
                                 grid, [&](const Point<2>& x) { return island(x) ? jump : 1; }, constant(0))) <= 14);
  }
  SECTION("a radial weight and no fixed vertex") {
    const auto radius = [](const Point<2>& x) { return x[0]; };
    CHECK(iterations(solver, systems::assemble(grid, radius, radius, false)) <= 12);
  }
  SECTION("a reaction over sixty decades") {
    const auto reaction = [](const Point<2>& x) { return std::pow(10, 60 * x[0] - 30); };
    CHECK(iterations(solver, systems::assemble(grid, constant(1), reaction)) <= 12);
  }
  SECTION("a short pseudo-time step, then a long one") {
    CHECK(iterations(solver, helmholtz(grid, 1e9)) <= 12);
    CHECK(iterations(solver, helmholtz(grid, 0)) <= 12);
  }
  SECTION("fixed vertices that come and go") {
    for (const double radius : {0.3, 0.31, 0.1, 0.0}) {
      SymmetricMatrix matrix = helmholtz(grid, 0);
      for (Index v = 0; v < grid.size(); ++v) {
        if ((grid.mesh.vertices()[v] - Point<2>(0.45, 0.5)).norm() < radius) matrix.fixed[v] = 1;
      }
      systems::fix(matrix);
      CAPTURE(radius);
      CHECK(iterations(solver, matrix) <= 15);
    }
  }
}

TEST_CASE("Multigrid does not overlook a soft mode", "[slow][linear]") {
  // The lowest eigenvalue is moved to 1e-3 of what it was; the coarsest level overrates it 10 to 150 times.
  const Index cells = GENERATE(4, 16);
  Grid grid = systems::square(cells);
  MultigridSolver solver(4 * grid.size());
  cut(grid, solver, cells == 4 ? 4 : 2);
  const SymmetricMatrix stiffness = helmholtz(grid, 0);
  const SymmetricMatrix mass = systems::assemble(grid, constant(0), constant(1));
  CholeskySolver direct;
  grid.announce(direct);
  REQUIRE(direct.factorize(stiffness, Definiteness::positive));
  Vector mode = systems::without_fixed(mass, Vector::Ones(grid.size()));
  for (int i = 0; i < 20; ++i) direct.solve(systems::times(mass, mode.normalized()), mode, 0);
  const auto energy = [](const SymmetricMatrix& matrix, const Vector& x) { return x.dot(systems::times(matrix, x)); };
  const SymmetricMatrix matrix = helmholtz(grid, -0.999 * energy(stiffness, mode) / energy(mass, mode));
  REQUIRE(solver.factorize(matrix, Definiteness::positive));

  const Vector rough = systems::without_fixed(matrix, systems::noise(grid.size()));
  for (const double share : {0.03, 0.1, 0.3, 1.0, 3.0}) {
    const Vector truth = rough / std::sqrt(energy(matrix, rough)) + share * mode / std::sqrt(energy(matrix, mode));
    for (const double tolerance : {0.3, 0.1, 0.02}) {
      CAPTURE(cells, share, tolerance);
      const auto [report, error] = recover(solver, matrix, truth, tolerance);
      CHECK(report.solved);
      CHECK(report.iterations <= 12);
      CHECK(error <= 1.5 * tolerance);
    }
  }
}

TEST_CASE("Multigrid gives the same bits on any number of threads", "[linear][slow]") {
  const bool is_stretched = GENERATE(true, false);
  const auto solve_with = [&](int threads) {
    const detail::ThreadScope scope(threads);
    Grid grid = is_stretched ? systems::square(84, 0.25, 1e-3) : systems::square(84);
    MultigridSolver solver(1000);
    cut(grid, solver, 1);
    const SymmetricMatrix matrix = helmholtz(grid, -1);
    REQUIRE(detail::Blocks(grid.size()).count() > 1);

    REQUIRE(solver.factorize(matrix, Definiteness::positive));
    const Vector truth = systems::without_fixed(matrix, systems::noise(grid.size()));
    Vector found(grid.size());
    CHECK(solver.solve(systems::times(matrix, truth), found, 1e-6).solved);
    CHECK((found - truth).norm() < 1e-4 * truth.norm());
    return found;
  };
  CHECK((solve_with(1).array() == solve_with(3).array()).all());
}

TEST_CASE("The automatic solver turns direct where multigrid gives up", "[slow][linear]") {
  const Grid grid = systems::square(112);
  const SymmetricMatrix matrix = helmholtz(grid, -30000);  // four cells a wavelength
  const Vector truth = systems::without_fixed(matrix, systems::noise(grid.size()));
  const Vector load = systems::times(matrix, truth);
  Vector found(grid.size());

  MultigridSolver multigrid;
  grid.announce(multigrid);
  CHECK_FALSE((multigrid.factorize(matrix, Definiteness::any) && multigrid.solve(load, found, 1e-6).solved));

  AutomaticSolver automatic;
  grid.announce(automatic);
  REQUIRE(automatic.factorize(matrix, Definiteness::any));
  CHECK(automatic.solve(load, found, 1e-6).solved);
  CHECK((found - truth).norm() <= 1e-6 * truth.norm());
}

TEST_CASE("Multigrid solves along lines where the cells are aligned", "[linear]") {
  // Right triangles a million times as long as wide: a point smoother would not converge at all.
  auto data = systems::square(1).mesh.data();
  data.vertices = {{0, 0}, {1e-6, 0}, {1e-6, 1}, {0, 1}};
  data.cells = {{1, 2, 0}, {3, 0, 2}};
  data.cell_pieces = {0, 0};
  data.facets = {{{0, 1}, 0}, {{1, 2}, 0}, {{2, 3}, 0}, {{3, 0}, 0}};
  Grid grid{Mesh<2>(data)};
  MultigridSolver solver(300);
  cut(grid, solver, 7);
  CHECK(iterations(solver, helmholtz(grid, 0)) <= 3);
}
