#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "ptcfem/core/vector.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"

// Symmetric bilinear forms on the hat functions. Their matrices have no fixed unknowns.
namespace ptcfem::detail {

inline void assign_zero(SymmetricMatrix& matrix, std::shared_ptr<const EdgeGraph> graph) {
  assign_zero(matrix.diagonal, graph->vertex_count());
  assign_zero(matrix.off_diagonal, graph->edge_count());
  matrix.graph = std::move(graph);
}

/// vᵀAv.
inline double quadratic_form(const SymmetricMatrix& matrix, const Vector& v) {
  const EdgeGraph& graph = *matrix.graph;
  const auto product = [&](Index e) { return matrix.off_diagonal[e] * v[graph.tail[e]] * v[graph.head[e]]; };
  return weighted_square(matrix.diagonal, v) + 2 * parallel_sum(graph.edge_count(), product);
}

/// vᵀAv when all rows of A sum to zero. Differences keep the digits that a large constant in v would cancel.
inline double quadratic_form_of_differences(const SymmetricMatrix& matrix, const Vector& v) {
  const EdgeGraph& graph = *matrix.graph;
  const double sum = parallel_sum(graph.edge_count(), [&](Index e) {
    const double difference = v[graph.head[e]] - v[graph.tail[e]];
    return matrix.off_diagonal[e] * difference * difference;
  });
  return std::max(0.0, -sum);
}

}  // namespace ptcfem::detail
