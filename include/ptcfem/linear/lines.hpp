#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "ptcfem/linear/entry_schedule.hpp"
#include "ptcfem/linear/raw_array.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"

namespace ptcfem::detail {

/// The vertices, strung into lines along their strongest couplings. Lines that begin close together form a tile, which
/// fits the cache.
class Lines {
 public:
  static constexpr Index no_link = -1;

  Lines(const SymmetricMatrix& matrix, const EntrySchedule& schedule)
      : vertices(matrix.diagonal.size()), links(matrix.diagonal.size()) {
    const RawArray<Ties> ties = mutual_ties(*matrix.graph, strongest_offers(matrix, schedule));
    std::vector<std::uint8_t> is_placed = large_array<std::uint8_t>(ties.size());
    Index size = 0;
    const auto follow = [&](Index from, Tie tie) {
      while (is_placed[tie.vertex] == 0) {
        is_placed[tie.vertex] = 1;
        vertices[size] = tie.vertex;
        links[size++] = tie.edge;
        const Ties& next = ties[tie.vertex];
        tie = next[next[0].vertex == std::exchange(from, tie.vertex) ? 1 : 0];
      }
    };
    for (Index seed = 0; seed < matrix.graph->vertex_count(); ++seed) {
      if (is_placed[seed] != 0) continue;
      if (size >= tile_starts.back() + tile_size) tile_starts.push_back(size);
      const Index begin = size;
      follow(ties[seed][1].vertex, {seed, no_link});
      std::reverse(vertices.data() + begin, vertices.data() + size);
      std::reverse(links.data() + begin + 1, links.data() + size);
      follow(seed, ties[seed][1]);
    }
    tile_starts.push_back(size);
  }

  RawArray<Index> vertices;  // line after line
  RawArray<Index> links;     // the edge to the vertex before, unless a line begins
  std::vector<Index> tile_starts{0};

 private:
  static constexpr Index tile_size = 1024;

  /// A strength in the upper half and an edge in the lower: a maximum finds both, without a branch.
  using Offer = std::int64_t;
  using Offers = std::array<Offer, 2>;

  struct Tie {
    Index vertex;  // the vertex itself if there is no link
    Index edge;
  };
  using Ties = std::array<Tie, 2>;

  static Offer offer(double strength, Index edge) {
    return (std::bit_cast<Offer>(strength) & -(Offer{1} << 32)) | static_cast<std::uint32_t>(edge);
  }

  /// The two largest −a_ij of each row, if they are strong.
  static RawArray<Offers> strongest_offers(const SymmetricMatrix& matrix, const EntrySchedule& schedule) {
    constexpr double least_strength = 0.15;  // of −a_ij / a_ii, which is ¼ on a square grid
    RawArray<Offers> offers(matrix.diagonal.size());
    schedule.for_entries(
        [&](Index row) { offers[row].fill(offer(least_strength * std::abs(matrix.diagonal[row]), no_link)); },
        [rows = offers.data(), entries = matrix.off_diagonal.data()](Index row, Index, Index edge) {
          const Offer made = offer(-entries[edge], edge);
          const auto [best, second] = rows[row];
          rows[row] = {std::max(best, made), std::max(second, std::min(best, made))};
        });
    return offers;
  }

  /// The edges that both of their ends have chosen.
  static RawArray<Ties> mutual_ties(const EdgeGraph& graph, const RawArray<Offers>& offers) {
    RawArray<Ties> ties(offers.size());
    parallel_for(graph.vertex_count(), [&](Index v) {
      for (int k = 0; k < 2; ++k) {
        const Offer made = offers[v][k];
        const auto edge = static_cast<Index>(made);
        const Index other = edge == no_link ? v : graph.tail[edge] ^ graph.head[edge] ^ v;
        ties[v][k] = {made >= offers[other][1] ? other : v, edge};
      }
    });
    return ties;
  }
};

}  // namespace ptcfem::detail
