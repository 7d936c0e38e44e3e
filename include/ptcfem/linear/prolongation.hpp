#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "ptcfem/core/parallel.hpp"
#include "ptcfem/linear/edge_graph.hpp"
#include "ptcfem/linear/raw_array.hpp"

namespace ptcfem::detail {

/// One term of a linear combination of vertex values.
struct Summand {
  Index vertex;
  float weight;
};

/// A short linear combination that is being summed. Terms past the capacity are dropped.
template <std::size_t Capacity>
class Combination {
 public:
  void add(Index vertex, double weight) {
    std::size_t place = 0;
    while (place < count_ && shares_[place].vertex != vertex) ++place;
    if (place == Capacity) return;
    if (place == count_) shares_[count_++] = {vertex, 0};
    shares_[place].weight += static_cast<float>(weight);
  }
  std::span<Summand> shares() { return {shares_.data(), count_}; }

 private:
  std::array<Summand, Capacity> shares_;
  std::size_t count_ = 0;
};

/// The matrix P that takes a coarse function to a finer level. All rows have one length, from 2 to 4; spare terms weigh
/// 0.
class Prolongation {
 public:
  static constexpr int widest = 4;

  Prolongation() = default;
  Prolongation(int width, Index fine_count, std::vector<Index> coarse_twins)
      : twins(std::move(coarse_twins)), width_(width), shares_(large_array<Summand>(width_ * fine_count)) {}

  [[nodiscard]] Index fine_count() const { return static_cast<Index>(shares_.size() / width_); }
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] Index coarse_count() const { return static_cast<Index>(twins.size()); }
  [[nodiscard]] std::span<const Summand> operator[](Index v) const { return {shares_.data() + width_ * v, width_}; }
  /// The same, for loops that are unrolled.
  template <std::size_t Width>
  [[nodiscard]] std::span<const Summand, Width> terms(Index v) const {
    return std::span<const Summand, Width>(shares_.data() + Width * v, Width);
  }
  std::span<Summand> row(Index v) { return {shares_.data() + width_ * v, width_}; }

  /// Whether all weights are multiples of ¼, as they are until an edge is halved a third time.
  [[nodiscard]] bool is_shallow() const {
    const auto excess = [](float quarters) { return quarters - static_cast<float>(static_cast<int>(quarters)); };
    return parallel_max(static_cast<Index>(shares_.size()), [&](Index i) { return excess(4 * shares_[i].weight); }) ==
           0;
  }

  std::vector<Index> twins;  ///< for each coarse vertex, the same vertex on the fine level

 private:
  std::size_t width_ = 1;
  std::vector<Summand> shares_;
};

/// Linear interpolation onto a refined mesh.
inline Prolongation interpolation(const Ancestry& ancestry) {
  Prolongation result(2, static_cast<Index>(ancestry.parents.size()), std::vector<Index>(ancestry.coarse_count));
  parallel_for(result.fine_count(), [&](Index v) {
    const auto [a, b] = ancestry.parents[v];
    result.row(v)[0] = {a, a == b ? 1.0F : 0.5F};
    result.row(v)[1] = {b, a == b ? 0.0F : 0.5F};
    if (a == b) result.twins[a] = v;
  });
  return result;
}

/// Linear interpolation over the refinements of `earlier` and one more. A vertex lies in one coarse triangle, so it
/// has three terms at most.
inline Prolongation interpolation(const Prolongation& earlier, const Ancestry& ancestry) {
  Prolongation result(3, static_cast<Index>(ancestry.parents.size()), earlier.twins);
  std::vector<Index> renumbered(ancestry.coarse_count);
  parallel_for(result.fine_count(), [&](Index v) {
    const auto [a, b] = ancestry.parents[v];
    if (a == b) {
      renumbered[a] = v;
      std::copy(earlier[a].begin(), earlier[a].end(), result.row(v).begin());
      return;
    }
    Combination<3> mean;
    for (const Index parent : {a, b}) {
      for (const auto [vertex, weight] : earlier[parent]) {
        if (weight != 0) mean.add(vertex, weight / 2);
      }
    }
    std::copy(mean.shares().begin(), mean.shares().end(), result.row(v).begin());
  });
  for (Index& twin : result.twins) twin = renumbered[twin];
  return result;
}

/// Pᵀ by rows.
class Restriction {
 public:
  explicit Restriction(const Prolongation& prolongation) : first_(prolongation.twins.size() + 1) {
    for (Index v = prolongation.fine_count() - 1; v >= 0; --v) {
      for (const auto [vertex, weight] : prolongation[v]) first_[vertex] += weight != 0 ? 1 : 0;
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    shares_ = RawArray<Summand>(first_.back());
    for (Index v = prolongation.fine_count() - 1; v >= 0; --v) {
      for (const auto [vertex, weight] : prolongation[v]) {
        if (weight != 0) shares_[--first_[vertex]] = {v, weight};
      }
    }
  }

  [[nodiscard]] std::span<const Summand> operator[](Index vertex) const {
    return {shares_.data() + first_[vertex], shares_.data() + first_[vertex + 1]};
  }

 private:
  std::vector<Index> first_;
  RawArray<Summand> shares_;
};

/// The value of a linear combination.
inline double combine(std::span<const Summand> shares, const Eigen::VectorXd& values) {
  double sum = 0;
  for (const auto [vertex, weight] : shares) sum += weight * values[vertex];
  return sum;
}

}  // namespace ptcfem::detail
