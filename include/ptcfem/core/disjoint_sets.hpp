#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "ptcfem/core/point.hpp"

namespace ptcfem::detail {

/// Union–find on the numbers below a size. The lowest member of a set stands for it.
class DisjointSets {
 public:
  explicit DisjointSets(Index size) : parents_(size), count_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

  Index root(Index member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  void join(Index a, Index b) {
    a = root(a);
    b = root(b);
    count_ -= a == b ? 0 : 1;
    parents_[std::max(a, b)] = std::min(a, b);
  }

  [[nodiscard]] Index count() const { return count_; }

 private:
  std::vector<Index> parents_;
  Index count_;
};

}  // namespace ptcfem::detail
