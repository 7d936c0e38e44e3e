#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <concepts>
#include <functional>
#include <memory>
#include <utility>

#include "ptcfem/linear/compressed_matrix.hpp"
#include "ptcfem/linear/fresh.hpp"
#include "ptcfem/linear/linear_solver.hpp"

namespace ptcfem {

/// A sparse solver with Eigen's interface, direct or iterative.
template <class Solver>
concept EigenSparseSolver = std::default_initializable<Solver> &&
    requires(Solver solver, const Eigen::SparseMatrix<double>& matrix, Eigen::VectorXd vector) {
  solver.analyzePattern(matrix);
  solver.factorize(matrix);
  vector = solver.solve(vector);
  { solver.info() } -> std::same_as<Eigen::ComputationInfo>;
};

/// Makes a LinearSolver of a solver with Eigen's interface, such as Eigen::CholmodSupernodalLLT.
template <EigenSparseSolver Solver>
class SolverAdapter {
 public:
  SolverAdapter() = default;

  /// Each mesh gets a new solver, which is first handed to `configure`.
  explicit SolverAdapter(std::function<void(Solver&)> configure) : configure_(std::move(configure)) {}

  /// Announces a mesh; see LinearSolver.
  void set_mesh(const std::shared_ptr<const EdgeGraph>& graph, const Ancestry* /*ancestry*/ = nullptr) {
    State& state = state_.emplace(*graph);
    if (configure_) configure_(state.solver);
    state.solver.analyzePattern(state.compressed.matrix());
  }

  /// An LLᵀ or LDLᵀ solver notices every indefinite matrix; with another kind, only `solve` may.
  bool factorize(const SymmetricMatrix& matrix, Definiteness definiteness) {
    positive_ = definiteness == Definiteness::positive;
    if (!matrix.diagonal.allFinite() || !matrix.off_diagonal.allFinite()) return false;
    if (positive_ && matrix.diagonal.minCoeff() <= 0) return false;
    Solver& solver = state_->solver;
    solver.factorize(state_->compressed.assign(matrix));
    if (solver.info() != Eigen::Success) return false;
    if constexpr (requires { solver.vectorD(); }) return !positive_ || solver.vectorD().minCoeff() > 0;
    return true;
  }

  /// An iterative solver of Eigen's stops on the residual, which bounds the error in the energy norm only up to the
  /// root of the condition number. So it is asked for a millionth of the tolerance.
  LinearReport solve(const Eigen::VectorXd& right_side, Eigen::VectorXd& solution, double tolerance) {
    Solver& solver = state_->solver;
    constexpr bool iterative = requires { solver.setTolerance(tolerance), solver.iterations(); };
    if constexpr (iterative) solver.setTolerance(std::max(1e-6 * tolerance, 1e-14));
    solution = solver.solve(right_side);
    LinearReport report{.solved = solver.info() == Eigen::Success && solution.allFinite()};
    if constexpr (iterative) report.iterations = static_cast<int>(solver.iterations());
    if (positive_ && solution.dot(right_side) < 0) report.solved = false;  // xᵀ·A·x < 0
    return report;
  }

 private:
  struct State {
    explicit State(const EdgeGraph& graph) : compressed(graph) {}
    detail::CompressedMatrix compressed;
    Solver solver;
  };

  std::function<void(Solver&)> configure_;
  detail::Fresh<State> state_;
  bool positive_ = true;
};

}  // namespace ptcfem
