#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "ptcfem/linear/adjacency.hpp"
#include "ptcfem/linear/blocks.hpp"
#include "ptcfem/linear/raw_array.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"
#include "ptcfem/mesh/parallel.hpp"

namespace ptcfem::detail {

/// The vertices, strung into lines along their strongest couplings, and the lines gathered into stages. Two vertices
/// of one stage are neighbours only if they follow each other on a line, so the matrix of a stage is tridiagonal.
/// Lines that begin close together form a tile, which fits the cache; its stages are the colours of its lines.
class Lines {
 public:
  Lines(const SymmetricMatrix& matrix, const Adjacency& adjacency)
      : adjacency_(adjacency),
        links_(strongest_links(matrix, adjacency)),
        stage_of_(large_array<Index>(links_.size())) {
    std::fill(stage_of_.begin(), stage_of_.end(), unseen);
    order_.reserve(links_.size());
    prefer_huge_pages(order_.data(), links_.size() * sizeof(Index));
    const Blocks blocks(adjacency.vertex_count());
    for (Index block = 0; block < blocks.count(); ++block) {
      while (size() < blocks.end(block)) trace_tile(blocks.end(block));
      first_stage_.push_back(stage_count());
      most_couplings_.push_back(std::exchange(free_ends_, 0) / 2);
    }
    links_ = {};  // their memory serves the smoother
  }

  [[nodiscard]] Index block_count() const { return static_cast<Index>(first_stage_.size()) - 1; }
  /// The stages of a block end where those of the next begin.
  [[nodiscard]] Index first_stage(Index block) const { return first_stage_[block]; }
  [[nodiscard]] Index stage_of(Index vertex) const { return stage_of_[vertex]; }
  /// A bound on the edges that join two stages of a block.
  [[nodiscard]] std::size_t most_couplings(Index block) const { return most_couplings_[block]; }
  /// The number of vertices in all earlier stages.
  [[nodiscard]] Index vertices_before(Index stage) const { return first_vertex_[stage]; }
  /// The vertices of a stage, line after line.
  [[nodiscard]] std::span<const Index> vertices(Index stage) const {
    return {order_.data() + first_vertex_[stage], order_.data() + first_vertex_[stage + 1]};
  }

 private:
  using Links = std::array<Index, 2>;
  static constexpr Index unseen = -1;
  static constexpr Index on_this_line = -2;
  static constexpr Index tile_size = 1024;
  static constexpr Index most_colours = 32;
  static constexpr double least_strength = 0.26;  // of −a_ij / √(a_ii·a_jj), which is ¼ on a square grid and at most ½

  /// The two neighbours that each vertex is tied to most, or the vertex itself where it has no strong tie.
  static RawArray<Links> strongest_links(const SymmetricMatrix& matrix, const Adjacency& adjacency) {
    RawArray<Links> links(adjacency.vertex_count());
    Eigen::VectorXd scale = large_vector(adjacency.vertex_count());
    parallel_for(adjacency.vertex_count(), [&](Index v) { scale[v] = 1 / std::sqrt(std::abs(matrix.diagonal[v])); });
    parallel_for(adjacency.vertex_count(), [&](Index v) {
      // The strength in the upper half and the vertex in the lower: a maximum finds both, without a branch.
      const auto key = [](double strength, Index vertex) {
        return std::int64_t{std::bit_cast<std::int32_t>(static_cast<float>(strength))} << 32 | vertex;
      };
      std::int64_t best = key(least_strength, v);
      std::int64_t second = best;
      for (const auto [vertex, edge] : adjacency[v]) {
        const std::int64_t offer = key(-matrix.off_diagonal[edge] * scale[v] * scale[vertex], vertex);
        second = std::max(second, std::min(best, offer));
        best = std::max(best, offer);
      }
      links[v] = {static_cast<Index>(best), static_cast<Index>(second)};
    });
    return links;
  }

  [[nodiscard]] Index size() const { return static_cast<Index>(order_.size()); }
  [[nodiscard]] Index stage_count() const { return static_cast<Index>(first_vertex_.size()) - 1; }

  /// Traces lines until the tile is full or `end` vertices are placed, and makes a stage of each colour.
  void trace_tile(Index end) {
    const Index room = std::min(tile_size, end - size());
    for (Index placed = 0; placed < room && colours_.back().empty(); placed += static_cast<Index>(line_.size())) {
      while (stage_of_[next_seed_] != unseen) ++next_seed_;
      trace_line(next_seed_);
    }
    for (std::vector<Index>& vertices : colours_) {
      if (vertices.empty()) break;
      order_.insert(order_.end(), vertices.begin(), vertices.end());
      first_vertex_.push_back(size());
      vertices.clear();
    }
  }

  /// Follows the links both ways from the seed, and gives the line the first colour that no neighbour has.
  void trace_line(Index seed) {
    line_.clear();
    taken_ = 0;
    append(seed);
    while (follow(line_.back())) {
    }
    std::reverse(line_.begin(), line_.end());
    while (follow(line_.back())) {
    }
    const int colour = std::countr_one(taken_);
    for (const Index vertex : line_) {
      stage_of_[vertex] = stage_count() + colour;
      colours_[colour].push_back(vertex);
    }
  }

  /// Lengthens the line by a link that both of its ends have chosen.
  bool follow(Index from) {
    return std::any_of(links_[from].begin(), links_[from].end(), [&](Index to) {
      return stage_of_[to] == unseen && (links_[to][0] == from || links_[to][1] == from) && append(to);
    });
  }

  /// Appends the vertex, unless it touches the line twice.
  bool append(Index vertex) {
    int contacts = 0;
    std::uint64_t taken = 0;
    const Index first = stage_count();
    for (const Adjacency::Neighbour& neighbour : adjacency_[vertex]) {
      const Index stage = stage_of_[neighbour.vertex];
      contacts += stage == on_this_line ? 1 : 0;
      taken |= std::uint64_t{1} << std::min<std::uint32_t>(stage - first, most_colours);  // other tiles: the spare bit
    }
    if (contacts > 1) return false;
    taken_ |= taken;
    free_ends_ += adjacency_.degree(vertex) - 2 * contacts;
    stage_of_[vertex] = on_this_line;
    line_.push_back(vertex);
    return true;
  }

  const Adjacency& adjacency_;
  RawArray<Links> links_;
  std::vector<Index> stage_of_;
  std::vector<Index> order_;
  std::vector<Index> first_vertex_{0};
  std::vector<Index> first_stage_{0};
  std::vector<std::size_t> most_couplings_;

  Index next_seed_ = 0;
  std::size_t free_ends_ = 0;                             // of the edges in this block that are no links
  std::array<std::vector<Index>, most_colours> colours_;  // the vertices of this tile
  std::vector<Index> line_;
  std::uint64_t taken_ = 0;  // the colours beside this line
};

}  // namespace ptcfem::detail
