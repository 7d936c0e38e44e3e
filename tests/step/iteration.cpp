#include "ptcfem/step/iteration.hpp"

#include <cmath>
#include <vector>

#include "ptcfem/linear/multigrid_solver.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "ptcfem/problem/problem.hpp"
#include "ptcfem/step/iterate.hpp"
#include "support/catch.hpp"

TEST_CASE("A step knows its distance to the discrete solution, with or without looking ahead") {
  using namespace ptcfem;
  const Problem problem(rectangle({0, 0}, {1, 1}, 40, 40), 0.05, [](auto u) { return 1 - u - sin(u); });
  const Mesh<2>& mesh = problem.data().mesh;
  const detail::Conditions<2> conditions(problem.data());
  detail::Stopwatch watch;
  detail::TimedSolver solver(MultigridSolver(500), watch);
  detail::Iteration<2> iteration(problem.data(), conditions, {mesh, Eigen::VectorXd::Zero(mesh.vertex_count())},
                                 detail::infinity, solver);
  solver.set_mesh(iteration.space.topology.graph, nullptr);
  const auto step = [&](double tolerance) {
    REQUIRE(iteration.attempt(1e14, ScaledInnerProduct::weights(), Definiteness::positive, tolerance).usable);
  };

  std::vector<Eigen::VectorXd> iterates;
  std::vector<double> claimed;
  int looks_ahead = 0;
  for (int i = 0; i < 4; ++i) {
    iteration.correction.resize(0);
    step(0.1);
    looks_ahead += iteration.correction.size() > 0 ? 1 : 0;
    iterates.push_back(iteration.values);
    claimed.push_back(Iterate<2>(iteration).iteration_error());
  }
  CHECK(looks_ahead > 0);
  CHECK(looks_ahead < 4);

  for (int i = 0; i < 2; ++i) step(1e-6);
  for (int i = 0; i < 4; ++i) {
    const double distance = iteration.length(iterates[i] - iteration.values);
    CHECK(claimed[i] > distance / 1.5);
    CHECK(claimed[i] < distance * 20);  // the solver errs on the safe side, by up to the gain of one iteration
  }
}
