#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>

#include "ptcfem/linear/conjugate_gradients.hpp"
#include "ptcfem/linear/hierarchy.hpp"
#include "ptcfem/linear/linear_solver.hpp"

namespace ptcfem {

/// Conjugate gradients, preconditioned by multigrid with point or line smoothing, in linear time. The coarse levels are
/// the earlier meshes, or algebraic where there are none. It copes with a few negative eigenvalues, but not with many.
class MultigridSolver {
 public:
  MultigridSolver() = default;

  /// Meshes of up to `direct_limit` vertices are solved directly; refined ones, which bring their levels with them,
  /// up to a twelfth of that. Meshes in 1D always are.
  explicit MultigridSolver(Index direct_limit) : hierarchy_(direct_limit) {}

  /// Announces a mesh; see LinearSolver.
  void set_mesh(const std::shared_ptr<const EdgeGraph>& graph, const Ancestry* ancestry = nullptr) {
    iteration_.reset();
    hierarchy_.set_mesh(graph, ancestry);
    if (!hierarchy_.direct()) iteration_.emplace(*graph);
  }

  /// Computes the coarse matrices and the smoothers. A matrix that passes may still prove indefinite in `solve`.
  bool factorize(const SymmetricMatrix& matrix, Definiteness definiteness) {
    bool fit = false;
    if (iteration_) {
      fit = hierarchy_.factorize(matrix, definiteness, iteration_->scratch());
      if (fit) iteration_->set_matrix(matrix, definiteness);
    } else {
      Eigen::VectorXd no_scratch;
      fit = hierarchy_.factorize(matrix, definiteness, no_scratch);
    }
    gave_up_ = !fit && iteration_ && definiteness == Definiteness::any;
    return fit;
  }

  /// Iterates from 0 until the estimated error meets the tolerance.
  LinearReport solve(const Eigen::VectorXd& right_side, Eigen::VectorXd& solution, double tolerance) {
    if (!iteration_) return hierarchy_.bottom().solve(right_side, solution, tolerance);
    using Outcome = detail::ConjugateGradients::Outcome;
    const Outcome outcome = iteration_->solve(hierarchy_, right_side, solution, tolerance);
    gave_up_ = outcome == Outcome::stalled;
    return {.solved = outcome == Outcome::converged,
            .iterations = iteration_->iterations(),
            .relative_error = iteration_->relative_error()};
  }

  /// Whether the last call failed where a direct solver might not.
  [[nodiscard]] bool gave_up() const { return gave_up_; }

 private:
  detail::Hierarchy hierarchy_{24000};
  std::optional<detail::ConjugateGradients> iteration_;
  bool gave_up_ = false;
};

}  // namespace ptcfem
