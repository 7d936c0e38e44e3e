#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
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
  Lines(const SymmetricMatrix& matrix, const EntrySchedule& schedule)
      : vertices(matrix.diagonal.size()), begins_line(large_array<std::uint8_t>(vertices.size())) {
    const RawArray<Links> links = mutual_links(strongest_offers(matrix, schedule));
    std::vector<std::uint8_t> is_placed = large_array<std::uint8_t>(links.size());
    Index size = 0;
    const auto follow = [&](Index from, Index to) {
      while (is_placed[to] == 0) {
        is_placed[to] = 1;
        vertices[size++] = to;
        from = std::exchange(to, links[to][0] ^ links[to][1] ^ from);  // the link that does not lead back
      }
    };
    for (Index seed = 0; seed < matrix.graph->vertex_count(); ++seed) {
      if (is_placed[seed] != 0) continue;
      if (size >= tile_starts.back() + tile_size) tile_starts.push_back(size);
      const Index begin = size;
      begins_line[begin] = 1;
      follow(links[seed][1], seed);
      std::reverse(vertices.data() + begin, vertices.data() + size);
      follow(seed, links[seed][1]);
    }
    tile_starts.push_back(size);
  }

  RawArray<Index> vertices;  // line after line
  std::vector<std::uint8_t> begins_line;
  std::vector<Index> tile_starts{0};

 private:
  static constexpr Index tile_size = 1024;
  static constexpr double least_strength = 0.15;  // of −a_ij / a_ii, which is ¼ on a square grid

  /// A strength in the upper half and a neighbour in the lower: a maximum finds both, without a branch.
  using Offer = std::int64_t;
  using Offers = std::array<Offer, 2>;
  using Links = std::array<Index, 2>;  // a vertex stands for its own missing links

  static Offer offer(double strength, Index vertex) {
    return (std::bit_cast<Offer>(strength) & -(Offer{1} << 32)) | vertex;
  }

  /// The two largest −a_ij of each row, if they are strong.
  static RawArray<Offers> strongest_offers(const SymmetricMatrix& matrix, const EntrySchedule& schedule) {
    RawArray<Offers> offers(matrix.diagonal.size());
    schedule.for_entries(
        [&](Index row) { offers[row].fill(offer(least_strength * std::abs(matrix.diagonal[row]), row)); },
        [rows = offers.data(), entries = matrix.off_diagonal.data()](Index row, Index column, Index edge) {
          const Offer made = offer(-entries[edge], column);
          const auto [best, second] = rows[row];
          rows[row] = {std::max(best, made), std::max(second, std::min(best, made))};
        });
    return offers;
  }

  /// The links that both of their ends have chosen.
  static RawArray<Links> mutual_links(const RawArray<Offers>& offers) {
    RawArray<Links> links(offers.size());
    const auto choice = [&](Index vertex, int rank) { return static_cast<Index>(offers[vertex][rank]); };
    parallel_for(static_cast<Index>(offers.size()), [&](Index v) {
      for (int rank = 0; rank < 2; ++rank) {
        const Index other = choice(v, rank);
        links[v][rank] = std::min(choice(other, 0) ^ v, choice(other, 1) ^ v) == 0 ? other : v;
      }
    });
    return links;
  }
};

}  // namespace ptcfem::detail
