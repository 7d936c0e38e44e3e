#pragma once

#include <cstddef>
#include <vector>

#include "ptcfem/adapt/remesh/triangulation.hpp"

namespace ptcfem::detail {

/// The cells in patches, each grown breadth first from the rim of the earlier ones. Only adjacency counts, so patches
/// are compact in the metric, however the cells are stretched.
inline std::vector<Index> cells_in_patches(const Triangulation& mesh) {
  constexpr std::size_t patch_size = 256;
  std::vector<Index> order;
  std::vector<Index> seeds;
  std::vector<char> taken(mesh.cell_pieces.size(), 0);
  const auto take = [&](Index cell) {
    taken[cell] = 1;
    order.push_back(cell);
  };
  const auto grow_patch = [&](Index seed) {
    const std::size_t begin = order.size();
    take(seed);
    for (std::size_t i = begin; i < order.size(); ++i) {
      for (Index h = 3 * order[i]; h < 3 * order[i] + 3; ++h) {
        if (mesh.twin(h) == absent || taken[mesh.twin(h) / 3] != 0) continue;
        order.size() - begin < patch_size ? take(mesh.twin(h) / 3) : seeds.push_back(mesh.twin(h) / 3);
      }
    }
  };
  for (Index cell = 0; 3 * cell < mesh.edge_end(); ++cell) {
    if (mesh.from(3 * cell) == absent || taken[cell] != 0) continue;
    seeds = {cell};
    for (std::size_t i = 0; i < seeds.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
      if (taken[seeds[i]] == 0) grow_patch(seeds[i]);
    }
  }
  return order;
}

/// The half-edge of a cell that is longest in the plane.
inline Index longest_edge(const Triangulation& mesh, Index cell) {
  const auto squared = [&](Index h) { return (mesh.position(mesh.to(h)) - mesh.position(mesh.from(h))).squaredNorm(); };
  const Index h = squared(3 * cell) >= squared(3 * cell + 1) ? 3 * cell : 3 * cell + 1;
  return squared(h) >= squared(3 * cell + 2) ? h : 3 * cell + 2;
}

/// The arrays of the finished mesh, with vertices numbered as the cells first use them. `hosts` receives the cell of
/// the old mesh that holds each vertex.
inline MeshData<2> renumber(const Triangulation& mesh, std::vector<Index>& hosts) {
  MeshData<2> data;
  data.labels = mesh.background.mesh().data().labels;
  std::vector<Index> numbers(mesh.sites.size(), absent);
  const auto number = [&](Index vertex) {
    if (numbers[vertex] == absent) {
      numbers[vertex] = static_cast<Index>(data.vertices.size());
      data.vertices.push_back(mesh.position(vertex));
      hosts.push_back(mesh.sites[vertex].host);
    }
    return numbers[vertex];
  };
  const std::vector<Index> order = cells_in_patches(mesh);
  data.vertices.reserve(mesh.vertex_count);
  data.cells.reserve(order.size());
  data.cell_pieces.reserve(order.size());
  for (const Index cell : order) {
    const Index base = longest_edge(mesh, cell);
    data.cells.push_back({number(mesh.apex(base)), number(mesh.from(base)), number(mesh.to(base))});
    data.cell_pieces.push_back(mesh.cell_pieces[cell]);
    for (Index h = 3 * cell; h < 3 * cell + 3; ++h) {
      if (mesh.edges[h].listed)
        data.facets.push_back({{numbers[mesh.from(h)], numbers[mesh.to(h)]}, mesh.edges[h].piece});
    }
  }
  return data;
}

}  // namespace ptcfem::detail
