#pragma once

#include <span>
#include <vector>

#include "ptcfem/linear/blocks.hpp"
#include "ptcfem/linear/raw_array.hpp"
#include "ptcfem/mesh/edge_graph.hpp"

namespace ptcfem::detail {

/// All neighbours of each vertex, lower ones too, in ascending order.
class Adjacency {
 public:
  struct Neighbour {
    Index vertex;
    Index edge;
  };

  explicit Adjacency(const EdgeGraph& graph)
      : first_(large_array<Index>(graph.first.size() + 1)), neighbours_(2 * graph.head.size()) {
    const Blocks blocks(graph.vertex_count());
    const Crossings crossings = find_crossings(graph, blocks);
    // first_[v + 1] is the next free place of v, and so ends as the first place of v + 1.
    for_crossings(crossings, [&](const Coupling& entry) { ++first_[entry.head + 2]; });
    parallel_tasks(blocks.count(), [&](Index block) {
      const Index end = blocks.end(block);
      for (Index edge = graph.first[blocks.begin(block)], stop = graph.first[end]; edge < stop; ++edge) {
        if (graph.head[edge] < end) ++first_[graph.head[edge] + 2];
      }
    });
    for (Index v = 0, lower = 0; v < graph.vertex_count(); ++v)
      first_[v + 1] = (lower += first_[v + 1]) + graph.first[v];

    for_crossings(crossings, [&](const Coupling& entry) { add(entry.head, {entry.tail, entry.edge}); });
    parallel_tasks(blocks.count(), [&](Index block) {
      for (Index v = blocks.begin(block), end = blocks.end(block); v < end; ++v) {
        for (Index edge = graph.first[v], stop = graph.first[v + 1]; edge < stop; ++edge) {
          const Index head = graph.head[edge];
          add(v, {head, edge});
          if (head < end) add(head, {v, edge});
        }
      }
    });
    first_.pop_back();
  }

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(first_.size()) - 1; }
  [[nodiscard]] Index degree(Index vertex) const { return first_[vertex + 1] - first_[vertex]; }
  [[nodiscard]] std::span<const Neighbour> operator[](Index vertex) const {
    return {neighbours_.data() + first_[vertex], static_cast<std::size_t>(degree(vertex))};
  }

 private:
  void add(Index vertex, Neighbour neighbour) { neighbours_[first_[vertex + 1]++] = neighbour; }

  std::vector<Index> first_;
  RawArray<Neighbour> neighbours_;
};

}  // namespace ptcfem::detail
