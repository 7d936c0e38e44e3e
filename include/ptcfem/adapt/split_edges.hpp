#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "ptcfem/mesh/refine.hpp"

namespace ptcfem::detail {

/// The two vertices of each of some edges, in any order.
using EdgeList = std::vector<std::array<Index, 2>>;

/// Halves these edges and no others, so a cell is refined only in the direction that needs it. Each cell is divided
/// through the longest of its cut edges first, which keeps angles away from π. Edges too short for rounding stay whole.
template <int Dim>
Mesh<Dim> split_edges(const Mesh<Dim>& mesh, const EdgeList& edges) {
  Topology<Dim> topology(mesh);
  std::vector<std::uint8_t> is_cut(topology.graph->head.size());
  for (const auto& [a, b] : edges) is_cut[topology.graph->edge(a, b)] = 1;
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (is_divisible<Dim>(mesh.vertices(), mesh.cells()[c])) continue;
    for (const Index edge : topology.cell_edges[c]) is_cut[edge] = 0;
  }

  MeshData<Dim> turned = mesh.data();
  for (Index c = 0; Dim > 1 && c < mesh.cell_count(); ++c) {
    Cell<Dim>& cell = turned.cells[c];
    auto& own = topology.cell_edges[c];
    std::array<double, edges_per_cell<Dim>> lengths{};
    for (int e = 0; e < edges_per_cell<Dim>; ++e) {
      const auto [i, j] = edge_corners<Dim>(e);
      lengths[e] = is_cut[own[e]] * (mesh.vertices()[cell[i]] - mesh.vertices()[cell[j]]).norm();
    }
    const auto longest = std::max_element(lengths.begin(), lengths.end()) - lengths.begin();
    std::rotate(cell.begin(), cell.begin() + longest, cell.end());
    std::rotate(own.begin(), own.begin() + longest, own.end());
  }
  return bisect(Mesh<Dim>(std::move(turned)), topology, is_cut).mesh;
}

}  // namespace ptcfem::detail
