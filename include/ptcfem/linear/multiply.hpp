#pragma once

#include <Eigen/Core>

#include "ptcfem/linear/blocks.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"
#include "ptcfem/mesh/parallel.hpp"

namespace ptcfem::detail {

/// The rows begin ≤ i < end of y = A·x, less the entries in columns below `begin`. The rows are taken backwards, so
/// that each is written before anything is added to it.
inline void multiply_rows(const SymmetricMatrix& matrix, Index begin, Index end, const double* x, double* y) {
  const Index* const first = matrix.graph->first.data();
  const Index* const head = matrix.graph->head.data();
  const double* const diagonal = matrix.diagonal.data();
  const double* const off_diagonal = matrix.off_diagonal.data();
  Index edge = first[end] - 1;
  for (Index row = end - 1; row >= begin; --row) {
    const double own = x[row];
    double sum = diagonal[row] * own;
    for (const Index stop = first[row]; edge >= stop; --edge) {
      const Index column = head[edge];
      const double entry = off_diagonal[edge];
      sum += entry * x[column];
      if (column < end) y[column] += entry * own;
    }
    y[row] = sum;
  }
}

/// y = A·x on one thread. `y` has the right size and is not `x`.
inline void multiply(const SymmetricMatrix& matrix, const Eigen::VectorXd& x, Eigen::VectorXd& y) {
  multiply_rows(matrix, 0, matrix.graph->vertex_count(), x.data(), y.data());
}

/// y = A·x on all threads, for the matrices of one mesh.
class Multiplier {
 public:
  explicit Multiplier(const EdgeGraph& graph)
      : blocks_(graph.vertex_count()), crossings_(find_crossings(graph, blocks_)) {}

  void operator()(const SymmetricMatrix& matrix, const Eigen::VectorXd& x, Eigen::VectorXd& y) const {
    parallel_tasks(blocks_.count(), [&](Index block) {
      multiply_rows(matrix, blocks_.begin(block), blocks_.end(block), x.data(), y.data());
    });
    for_crossings(crossings_, [&](const Coupling& at) { y[at.head] += matrix.off_diagonal[at.edge] * x[at.tail]; });
  }

 private:
  Blocks blocks_;
  Crossings crossings_;
};

}  // namespace ptcfem::detail
