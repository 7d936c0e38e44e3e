#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "ptcfem/core/large_array.hpp"
#include "ptcfem/core/parallel.hpp"

namespace ptcfem::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double least_divisor = 1e-300;  // in place of 0, with room for a large dividend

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

}  // namespace ptcfem::detail
