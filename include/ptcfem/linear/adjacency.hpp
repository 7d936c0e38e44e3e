#pragma once

#include <numeric>
#include <span>
#include <vector>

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
    // first_[v + 1] is the next free place of v, and so ends as the first place of v + 1.
    for (const Index head : graph.head) ++first_[head + 2];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    for (Index v = 0; v < graph.vertex_count(); ++v) first_[v + 1] += graph.first[v];
    for (Index v = 0; v < graph.vertex_count(); ++v) {
      Index place = first_[v + 1];
      for (Index edge = graph.first[v]; edge < graph.first[v + 1]; ++edge) {
        neighbours_[place++] = {graph.head[edge], edge};
        neighbours_[first_[graph.head[edge] + 1]++] = {v, edge};
      }
      first_[v + 1] = place;
    }
    first_.pop_back();
  }

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(first_.size()) - 1; }
  [[nodiscard]] Index degree(Index vertex) const { return first_[vertex + 1] - first_[vertex]; }
  [[nodiscard]] std::span<const Neighbour> operator[](Index vertex) const {
    return {neighbours_.data() + first_[vertex], static_cast<std::size_t>(degree(vertex))};
  }

 private:
  std::vector<Index> first_;
  RawArray<Neighbour> neighbours_;
};

}  // namespace ptcfem::detail
