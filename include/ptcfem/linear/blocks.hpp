#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "ptcfem/mesh/edge_graph.hpp"
#include "ptcfem/mesh/parallel.hpp"

namespace ptcfem::detail {

/// Splits the rows of a matrix among tasks, by its size alone. Entries that join two blocks are left to one thread,
/// so the blocks are fewer and longer than `Ranges`, and their number is a power of two to share out evenly.
class Blocks {
 public:
  static constexpr Index most = 8;

  explicit Blocks(Index size)
      : size_(size), count_(static_cast<Index>(std::bit_floor<std::uint32_t>(std::clamp(size / shortest, 1, most)))) {}
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] Index begin(Index block) const { return static_cast<Index>(std::int64_t{size_} * block / count_); }
  [[nodiscard]] Index end(Index block) const { return begin(block + 1); }

 private:
  static constexpr Index shortest = 12000;
  Index size_;
  Index count_;
};

/// An off-diagonal entry of a matrix.
struct Coupling {
  Index tail;
  Index head;
  Index edge;
};

/// The entries that lead from each block to later ones.
using Crossings = std::array<std::vector<Coupling>, Blocks::most>;

inline Crossings find_crossings(const EdgeGraph& graph, const Blocks& blocks) {
  Crossings crossings;
  parallel_tasks(blocks.count() - 1, [&](Index block) {
    const Index end = blocks.end(block);
    Index row = blocks.begin(block);
    for (Index edge = graph.first[row], stop = graph.first[end]; edge < stop; ++edge) {
      if (graph.head[edge] < end) continue;
      while (graph.first[row + 1] <= edge) ++row;
      crossings[block].push_back({row, graph.head[edge], edge});
    }
  });
  return crossings;
}

/// Calls visit(coupling) for each, by ascending tails.
template <class Visit>
void for_crossings(const Crossings& crossings, const Visit& visit) {
  for (const std::vector<Coupling>& of_block : crossings) {
    for (const Coupling& coupling : of_block) visit(coupling);
  }
}

}  // namespace ptcfem::detail
