#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCholesky>
#include <cmath>
#include <iostream>
#include <numbers>

#ifdef PTCFEM_HAVE_CHOLMOD
#include <Eigen/CholmodSupport>
#endif

#include "linear/systems.hpp"
#include "ptcfem/linear/automatic_solver.hpp"
#include "ptcfem/linear/solver_adapter.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "support/catch.hpp"

namespace {

using namespace ptcfem;
using systems::constant;
using systems::Grid;
using systems::helmholtz;
using systems::recover;
using systems::Vector;

using Sparse = Eigen::SparseMatrix<double>;
using EigenLdlt = SolverAdapter<Eigen::SimplicialLDLT<Sparse>>;
using EigenCg = SolverAdapter<Eigen::ConjugateGradient<Sparse>>;
constexpr double pi2 = std::numbers::pi * std::numbers::pi;

/// Multigrid even on the small meshes of these tests.
struct EagerMultigrid : MultigridSolver {
  EagerMultigrid() : MultigridSolver(500) {}
};

template <LinearSolver Solver>
void check_refinement_sequence(Solver solver) {
  Grid grid = systems::square(6, 0.2);
  for (int level = 0; level < 3; ++level, grid.cut()) {
    grid.announce(solver);
    for (const double c : {1e4, 0.0, -pi2}) {
      const SymmetricMatrix matrix = helmholtz(grid, c);
      REQUIRE(solver.factorize(matrix, Definiteness::positive));
      for (const double tolerance : {0.3, 1e-2, 1e-8}) {
        const auto [report, error] = recover(solver, matrix, systems::mixed_function(matrix), tolerance);
        CHECK(report.solved);
        CHECK(error <= tolerance);
      }
    }
  }
}

}  // namespace

TEMPLATE_TEST_CASE("Every linear solver", "[linear]", CholeskySolver, EagerMultigrid, AutomaticSolver, EigenLdlt,
                   EigenCg) {
  TestType solver;
  const Grid grid = systems::square(16, 0.2);
  grid.announce(solver);
  SymmetricMatrix matrix = helmholtz(grid, 1);
  const Vector truth = systems::mixed_function(matrix);
  Vector found = Vector::Ones(grid.size());

  SECTION("meets the tolerance, also as a copy of a used one") {
    REQUIRE(solver.factorize(matrix, Definiteness::positive));
    check_refinement_sequence(solver);
    CHECK(recover(solver, matrix, truth, 1e-6).error <= 1e-6);
  }
  SECTION("answers zero with zero") {
    REQUIRE(solver.factorize(matrix, Definiteness::positive));
    CHECK(solver.solve(Vector::Zero(grid.size()), found, 0.1).solved);
    CHECK(found.isZero(0));
  }
  SECTION("does not depend on units") {
    const int power = GENERATE(-300, 300);
    const SymmetricMatrix scaled =
        systems::assemble(grid, constant(std::ldexp(1, power)), constant(std::ldexp(1, power)));
    REQUIRE(solver.factorize(scaled, Definiteness::positive));
    CHECK(recover(solver, scaled, std::ldexp(1, -power / 2) * truth, 1e-6).error <= 1e-6);
  }
  SECTION("notices a negative eigenvalue") {
    matrix = helmholtz(grid, -2.2 * pi2);
    const Vector load = systems::without_fixed(matrix, found);
    CHECK_FALSE((solver.factorize(matrix, Definiteness::positive) && solver.solve(load, found, 0.1).solved));
  }
  SECTION("solves an indefinite system when asked to") {
    matrix = helmholtz(grid, -3 * pi2);
    REQUIRE(solver.factorize(matrix, Definiteness::any));
    CHECK(solver.solve(systems::times(matrix, truth), found, 1e-6).solved);
    CHECK((found - truth).norm() <= 1e-5 * truth.norm());
  }
  SECTION("fails on NaN, and recovers") {
    const Vector load = systems::times(matrix, truth);
    SymmetricMatrix broken = matrix;
    (GENERATE(true, false) ? broken.diagonal : broken.off_diagonal)[200] = std::nan("");
    CHECK_FALSE((solver.factorize(broken, Definiteness::any) && solver.solve(load, found, 0.1).solved));
    REQUIRE(solver.factorize(matrix, Definiteness::positive));
    CHECK_FALSE(solver.solve(std::nan("") * load, found, 0.1).solved);
    CHECK(recover(solver, matrix, truth, 1e-6).error <= 1e-6);
  }
  SECTION("copes when every vertex is fixed") {
    matrix.fixed.assign(grid.size(), 1);
    systems::fix(matrix);
    REQUIRE(solver.factorize(matrix, Definiteness::positive));
    CHECK(solver.solve(Vector::Zero(grid.size()), found, 0.1).solved);
    CHECK(found.isZero(0));
  }
  SECTION("solves in 1D") {
    const Index cells = GENERATE(1, 2, 3, 4, 101);
    const auto graph = detail::Topology<1>(interval(0, 1, cells)).graph;
    const SymmetricMatrix chain{graph, Vector::Constant(cells + 1, 2), Vector::Constant(cells, -1),
                                std::vector<std::uint8_t>(cells + 1)};
    solver.set_mesh(graph, nullptr);
    REQUIRE(solver.factorize(chain, Definiteness::positive));
    found.resize(cells + 1);
    CHECK(solver.solve(Vector::Ones(cells + 1), found, 1e-8).solved);
    for (Index i = 0; i <= cells; ++i) CHECK(found[i] == Approx((i + 1) * (cells + 1 - i) / 2.0));
  }
}

TEST_CASE("The adapter drives CHOLMOD", "[linear]") {
#ifdef PTCFEM_HAVE_CHOLMOD
  using Cholmod = Eigen::CholmodSupernodalLLT<Sparse>;
  const SolverAdapter<Cholmod> adapter([](Cholmod& solver) { solver.cholmod().print = 0; });
  check_refinement_sequence(adapter);
#else
  std::cout << "SKIPPED: CHOLMOD was not found\n";
#endif
}

TEST_CASE("The adapter configures its solver and reports its failure", "[linear]") {
  EigenCg solver([](auto& inner) { inner.setMaxIterations(2); });
  const Grid grid = systems::square(16);
  const SymmetricMatrix matrix = helmholtz(grid, 0);
  grid.announce(solver);
  REQUIRE(solver.factorize(matrix, Definiteness::positive));
  const LinearReport report = recover(solver, matrix, systems::mixed_function(matrix), 1e-3).report;
  CHECK_FALSE(report.solved);
  CHECK(report.iterations == 2);
}

TEST_CASE("Cholesky counts the negative eigenvalues", "[linear]") {
  // Those of the Laplacian on the unit square are π²·(2, 5, 5, 8, 10, 10, 13, …).
  const Grid grid = systems::square(32, 0.2);
  CholeskySolver solver;
  grid.announce(solver);
  for (const auto& [shift, count] : {std::pair{1.9, 0}, {2.1, 1}, {6.0, 3}, {9.0, 4}, {12.0, 6}}) {
    const SymmetricMatrix matrix = helmholtz(grid, -shift * pi2);
    REQUIRE(solver.factorize(matrix, Definiteness::any));
    CHECK(solver.negative_eigenvalues() == count);
  }
}

TEST_CASE("The envelope and the sparse factor agree", "[linear]") {
  const Grid grid = systems::square(20, 0.2);
  const SymmetricMatrix matrix = helmholtz(grid, -6 * pi2);
  const Vector truth = systems::mixed_function(matrix);
  const auto check = [&](auto&& factor) {
    CHECK((factor.factorize(matrix).array() < 0).count() == 3);
    Vector found = systems::times(matrix, truth);
    factor.solve(found);
    CHECK((found - truth).norm() <= 1e-9 * truth.norm());
  };
  check(detail::EnvelopeFactor(*matrix.graph));
  check(detail::SparseFactor(*matrix.graph));
}

TEST_CASE("Cholesky mends a tiny pivot, and refuses a singular matrix", "[linear]") {
  const auto graph = std::make_shared<const EdgeGraph>(EdgeGraph{{0, 1, 1}, {0}, {1}});
  SymmetricMatrix matrix{graph, Vector::Constant(2, 1e-13), Vector::Ones(1), {0, 0}};
  CholeskySolver solver;
  solver.set_mesh(graph);
  REQUIRE(solver.factorize(matrix, Definiteness::any));
  Vector found(2);
  CHECK(solver.solve(Eigen::Vector2d(0.3, 0.7), found, 1e-10).solved);
  CHECK((found - Eigen::Vector2d(0.7, 0.3)).norm() < 1e-10);
  matrix.diagonal.setOnes();
  CHECK_FALSE(solver.factorize(matrix, Definiteness::any));
}
