#pragma once

#include <Eigen/Core>

#include "ptcfem/linear/symmetric_matrix.hpp"

namespace ptcfem::detail {

/// y = A·x. `y` has the right size and is not `x`.
inline void multiply(const SymmetricMatrix& matrix, const Eigen::VectorXd& x, Eigen::VectorXd& y) {
  const EdgeGraph& graph = *matrix.graph;
  y = matrix.diagonal.cwiseProduct(x);
  for (Index row = 0; row < graph.vertex_count(); ++row) {
    const double own = x[row];
    double sum = y[row];
    for (Index edge = graph.first[row]; edge < graph.first[row + 1]; ++edge) {
      sum += matrix.off_diagonal[edge] * x[graph.head[edge]];
      y[graph.head[edge]] += matrix.off_diagonal[edge] * own;
    }
    y[row] = sum;
  }
}

}  // namespace ptcfem::detail
