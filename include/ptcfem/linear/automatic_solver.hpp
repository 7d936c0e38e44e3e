#pragma once

#include <Eigen/Core>
#include <cmath>
#include <memory>

#include "ptcfem/linear/cholesky_solver.hpp"
#include "ptcfem/linear/multigrid_solver.hpp"

namespace ptcfem {

/// The default linear solver: direct in 1D and on small meshes, multigrid on the others. Where multigrid gives up, or
/// costs more than a factor would, the direct solver takes over until the mesh changes.
class AutomaticSolver {
 public:
  /// Announces a mesh; see LinearSolver.
  void set_mesh(const std::shared_ptr<const EdgeGraph>& graph, const Ancestry* ancestry = nullptr) {
    fallback_.reset();
    iterations_ = 0;
    multigrid_.set_mesh(graph, ancestry);
  }

  /// Prepares for a matrix, and returns false if it is unfit.
  bool factorize(const SymmetricMatrix& matrix, Definiteness definiteness) {
    matrix_ = &matrix;
    definiteness_ = definiteness;
    if (fallback_) return fallback_->factorize(matrix, definiteness);
    if (is_slow()) return fall_back();
    iterations_ = 0;
    return multigrid_.factorize(matrix, definiteness) || (multigrid_.gave_up() && fall_back());
  }

  /// Solves to the tolerance.
  LinearReport solve(const Eigen::VectorXd& right_side, Eigen::VectorXd& solution, double tolerance) {
    if (fallback_) return fallback_->solve(right_side, solution, tolerance);
    LinearReport report = multigrid_.solve(right_side, solution, tolerance);
    iterations_ += report.iterations;
    if (multigrid_.gave_up() && fall_back()) report.solved = fallback_->solve(right_side, solution, tolerance).solved;
    return report;
  }

 private:
  /// A factor of n rows costs about as much as √n/6 iterations. Those of large meshes take too much memory.
  [[nodiscard]] bool is_slow() const {
    const double size = matrix_->graph->vertex_count();
    return size <= 4e5 && iterations_ > std::sqrt(size) / 6 + 20;
  }

  bool fall_back() {
    fallback_.emplace().set_mesh(matrix_->graph);
    return fallback_->factorize(*matrix_, definiteness_);
  }

  MultigridSolver multigrid_;
  detail::Fresh<CholeskySolver> fallback_;
  const SymmetricMatrix* matrix_ = nullptr;
  int iterations_ = 0;  // with the last matrix
  Definiteness definiteness_ = Definiteness::positive;
};

}  // namespace ptcfem
