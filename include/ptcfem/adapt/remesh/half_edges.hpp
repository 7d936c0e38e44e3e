#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "ptcfem/mesh/mesh.hpp"

namespace ptcfem::detail {

/// Stands for a vertex, a half-edge or a piece that does not exist.
inline constexpr Index absent = -1;

/// One side of an edge. Half-edge 3c + i runs from corner i of cell c to the next corner, with the cell on its left.
struct HalfEdge {
  Index from = absent;   ///< absent in a removed cell
  Index twin = absent;   ///< the other side; absent on the boundary
  Index piece = absent;  ///< the facet piece; absent if the edge is no facet
  bool listed = false;   ///< whether the facet runs in this direction
  float length = 0;      ///< in the metric; 0 until it is measured
};

/// The neighbours of a half-edge in its cell, without a branch that would be mispredicted a third of the time.
inline Index next_edge(Index h) { return h + 1 - 3 * static_cast<Index>(static_cast<std::uint32_t>(h) % 3 / 2); }
inline Index previous_edge(Index h) {
  return h - 1 + 3 * static_cast<Index>((static_cast<std::uint32_t>(h) + 2) % 3 / 2);
}

/// The half-edges of a mesh.
inline std::vector<HalfEdge> half_edges_of(const Mesh<2>& mesh) {
  const Index count = 3 * mesh.cell_count();
  std::vector<HalfEdge> edges(count);
  struct Link {
    Index to;
    Index sibling;  // the next half-edge from the same vertex
  };
  std::vector<Link> links(count);
  std::vector<Index> first(mesh.vertices().size(), absent);
  for (Index h = 0; h < count; ++h) {
    const Index from = edges[h].from = mesh.cells()[h / 3][h % 3];
    links[h] = {mesh.cells()[h / 3][(h + 1) % 3], std::exchange(first[from], h)};
  }
  const auto find = [&](Index from, Index to) {
    Index h = first[from];
    while (h != absent && links[h].to != to) h = links[h].sibling;
    return h;
  };
  for (Index h = 0; h < count; ++h) {
    if (edges[h].from > links[h].to) continue;
    const Index twin = edges[h].twin = find(links[h].to, edges[h].from);
    if (twin != absent) edges[twin].twin = h;
  }
  for (const auto& [ends, piece] : mesh.facets()) {
    HalfEdge& edge = edges[find(ends[0], ends[1])];
    edge.piece = piece;
    edge.listed = true;
    if (edge.twin != absent) edges[edge.twin].piece = piece;
  }
  return edges;
}

}  // namespace ptcfem::detail
