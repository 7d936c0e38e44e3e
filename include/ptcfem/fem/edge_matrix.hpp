#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "ptcfem/mesh/edge_graph.hpp"
#include "ptcfem/mesh/large_array.hpp"
#include "ptcfem/mesh/parallel.hpp"

namespace ptcfem::detail {

using Vector = Eigen::VectorXd;

inline Index size_of(const Vector& vector) { return static_cast<Index>(vector.size()); }

/// Resizes and clears on all threads, which also spreads the first touch of new memory.
inline void assign_zero(Vector& vector, Index size) {
  if (size_of(vector) != size) vector = large_vector(size);
  parallel_for(size, [&](Index i) { vector[i] = 0; });
}

/// The vector of entry(i) for 0 ≤ i < size.
template <class Entry>
Vector tabulate(Index size, const Entry& entry) {
  Vector vector = large_vector(size);
  parallel_for(size, [&](Index i) { vector[i] = entry(i); });
  return vector;
}

/// Σ aᵢ·bᵢ, vectorised and in a fixed order.
inline double dot(const Vector& a, const Vector& b) {
  const Ranges ranges(size_of(a));
  std::array<double, Ranges::most> parts{};
  parallel_tasks(ranges.count(), [&](Index i) {
    const Index length = ranges.end(i) - ranges.begin(i);
    parts[i] = a.segment(ranges.begin(i), length).dot(b.segment(ranges.begin(i), length));
  });
  return std::accumulate(parts.begin(), parts.begin() + ranges.count(), 0.0);
}

/// Σ weightᵢ·vᵢ².
inline double weighted_square(const Vector& weight, const Vector& v) {
  return parallel_sum(size_of(v), [&](Index i) { return weight[i] * v[i] * v[i]; });
}

inline double largest_magnitude(const Vector& v) {
  return parallel_max(size_of(v), [&](Index i) { return std::abs(v[i]); });
}

/// The entries of a symmetric bilinear form on the hat functions.
struct EdgeMatrix {
  Vector diagonal;
  Vector off_diagonal;

  void clear(const EdgeGraph& graph) {
    assign_zero(diagonal, graph.vertex_count());
    assign_zero(off_diagonal, graph.edge_count());
  }

  /// vᵀAv.
  [[nodiscard]] double square(const EdgeGraph& graph, const Vector& v) const {
    const auto product = [&](Index e) { return off_diagonal[e] * v[graph.tail[e]] * v[graph.head[e]]; };
    return weighted_square(diagonal, v) + 2 * parallel_sum(graph.edge_count(), product);
  }

  /// vᵀAv when all rows of A sum to zero. Differences keep the digits that a large constant in v would cancel.
  [[nodiscard]] double square_of_differences(const EdgeGraph& graph, const Vector& v) const {
    const double sum = parallel_sum(graph.edge_count(), [&](Index e) {
      const double difference = v[graph.head[e]] - v[graph.tail[e]];
      return off_diagonal[e] * difference * difference;
    });
    return std::max(0.0, -sum);
  }
};

}  // namespace ptcfem::detail
