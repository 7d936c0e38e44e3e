#pragma once

#include <Eigen/SparseCholesky>
#include <memory>
#include <vector>

#include "ptcfem/linear/linear_solver.hpp"
#include "ptcfem/linear/multiply.hpp"

namespace ptcfem {

/// Sparse LDLᵀ factorisation in a fill-reducing order, without pivoting.
class CholeskySolver {
 public:
  CholeskySolver() = default;
  CholeskySolver(const CholeskySolver&) {}
  CholeskySolver& operator=(const CholeskySolver&) {
    factor_.reset();
    return *this;
  }

  void set_mesh(const std::shared_ptr<const EdgeGraph>& graph, const Ancestry*) {
    const Index size = graph->vertex_count();
    lower_.resize(size, size);
    lower_.reserve(size + graph->edge_count());
    for (Index row = 0; row < size; ++row) {
      lower_.startVec(row);
      lower_.insertBack(row, row) = 1;
      for (Index e = graph->first[row]; e < graph->first[row + 1]; ++e) lower_.insertBack(graph->head[e], row) = 0;
    }
    lower_.finalize();
    factor_ = std::make_unique<Factor>();
    factor_->analyzePattern(lower_);
  }

  bool factorize(const SymmetricMatrix& matrix, Definiteness definiteness) {
    const EdgeGraph& graph = *matrix.graph;
    double* value = lower_.valuePtr();
    for (Index row = 0; row < graph.vertex_count(); ++row) {
      *value++ = matrix.diagonal[row];
      for (Index e = graph.first[row]; e < graph.first[row + 1]; ++e) *value++ = matrix.off_diagonal[e];
    }
    factor_->factorize(lower_);
    return factor_->info() == Eigen::Success && factor_->vectorD().allFinite() &&
           (definiteness == Definiteness::any || negative_eigenvalues() == 0);
  }

  LinearReport solve(const Eigen::VectorXd& right_side, Eigen::VectorXd& solution, double) {
    solution = factor_->solve(right_side);
    return {.solved = solution.allFinite()};
  }

  /// The number of negative eigenvalues of the matrix last factorised, by Sylvester's law of inertia.
  [[nodiscard]] Index negative_eigenvalues() const {
    return static_cast<Index>((factor_->vectorD().array() < 0).count());
  }

 private:
  using Factor = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>;
  Eigen::SparseMatrix<double> lower_;
  std::unique_ptr<Factor> factor_;
};

}  // namespace ptcfem
