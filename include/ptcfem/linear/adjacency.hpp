#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "ptcfem/linear/entry_schedule.hpp"
#include "ptcfem/linear/raw_array.hpp"

namespace ptcfem::detail {

/// All neighbours of each vertex, lower ones too.
class Adjacency {
 public:
  struct Neighbour {
    Index vertex;
    Index edge;
  };

  explicit Adjacency(const EdgeGraph& graph)
      : first_(large_array<Index>(graph.first.size() + 1)), neighbours_(2 * graph.head.size()) {
    const EntrySchedule schedule(graph);
    // first_[v + 1] is the next free place of v, and so ends as the first place of v + 1.
    schedule.for_entries([](Index) {}, [&](Index v, Index, Index) { ++first_[v + 2]; });
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    schedule.for_entries([](Index) {},
                         [&](Index v, Index other, Index edge) {
                           neighbours_[first_[v + 1]++] = {other, edge};
                         });
    first_.pop_back();
  }

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(first_.size()) - 1; }
  [[nodiscard]] std::span<const Neighbour> operator[](Index vertex) const {
    return {neighbours_.data() + first_[vertex], neighbours_.data() + first_[vertex + 1]};
  }

 private:
  std::vector<Index> first_;
  RawArray<Neighbour> neighbours_;
};

}  // namespace ptcfem::detail
