#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/core/large_array.hpp"
#include "ptcfem/mesh/rounding.hpp"
#include "ptcfem/mesh/side_table.hpp"
#include "ptcfem/mesh/topology.hpp"

namespace ptcfem::detail {

/// The cells on the two sides of each edge; `no_cell` where there is none.
template <int Dim>
std::vector<std::array<Index, 2>> cells_at_edges(const Mesh<Dim>& mesh, const Topology<Dim>& topology) {
  auto cells = large_array<std::array<Index, 2>>(topology.graph->head.size());
  std::fill(cells.begin(), cells.end(), std::array{no_cell, no_cell});
  parallel_for(mesh.cell_count(), [&](Index c) {
    for (int e = 0; e < edges_per_cell<Dim>; ++e) {
      const auto [i, j] = edge_corners<Dim>(e);
      cells[topology.cell_edges[c][e]][mesh.cells()[c][i] < mesh.cells()[c][j] ? 0 : 1] = c;
    }
  });
  return cells;
}

/// Flags edges until none is left that follow(cell, flagged edge of it, flag) adds.
template <class Follow>
void spread_flags(std::vector<std::uint8_t>& flags, const std::vector<std::array<Index, 2>>& cells_at,
                  const Follow& follow) {
  std::vector<Index> pending;
  for (Index start = 0; start < static_cast<Index>(flags.size()); ++start) {
    if (flags[start] == 0) continue;
    const auto flag = [&](Index edge) {
      if (std::exchange(flags[edge], 1) == 0 && edge < start) pending.push_back(edge);  // the scan meets later ones
    };
    for (pending.push_back(start); !pending.empty();) {
      const Index edge = pending.back();
      pending.pop_back();
      for (const Index cell : cells_at[edge]) {
        if (cell != no_cell) follow(cell, edge, flag);
      }
    }
  }
}

/// Whether double precision can hold the children of every cell.
template <int Dim>
bool all_divisible(const Mesh<Dim>& mesh) {
  return parallel_max(mesh.cell_count(),
                      [&](Index c) { return is_divisible<Dim>(mesh.vertices(), mesh.cells()[c]) ? 0.0 : 1.0; }) == 0;
}

/// Flags the edges that are too short to cut in double precision, and those whose bisection would force such a cut.
template <int Dim>
std::vector<std::uint8_t> uncuttable_edges(const Mesh<Dim>& mesh, const Topology<Dim>& topology) {
  std::vector<std::uint8_t> flags(topology.graph->head.size());
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (is_divisible<Dim>(mesh.vertices(), mesh.cells()[c])) continue;
    for (const Index edge : topology.cell_edges[c]) flags[edge] = 1;
  }
  spread_flags(flags, cells_at_edges(mesh, topology), [&](Index cell, Index edge, const auto& flag) {
    if (edge != topology.cell_edges[cell][0]) return;
    for (const Index other : topology.cell_edges[cell]) flag(other);
  });
  return flags;
}

/// The edges that newest-vertex bisection cuts, one flag for each new vertex. A cell marked 1 is bisected once, and
/// one marked 2 has all its edges cut; a cell with any cut edge has its first edge cut too, so the mesh conforms.
/// Uncuttable edges are left out: if cells are marked and no edge is, double precision is exhausted.
template <int Dim>
std::vector<std::uint8_t> edges_to_bisect(const Mesh<Dim>& mesh, const Topology<Dim>& topology,
                                          const std::vector<std::uint8_t>& cell_marks) {
  if (cell_marks.size() != mesh.cells().size()) {
    throw std::invalid_argument(message("the marking gave ", cell_marks.size(), " marks for ", mesh.cell_count(),
                                        " cells; it must give one for each cell"));
  }
  std::vector<std::uint8_t> cut(topology.graph->head.size());
  topology.schedule.for_cells([&](Index c) {
    const int count = cell_marks[c] > 1 ? edges_per_cell<Dim> : cell_marks[c];
    for (int e = 0; e < count; ++e) cut[topology.cell_edges[c][e]] = 1;
  });
  if (!all_divisible(mesh)) {
    const std::vector<std::uint8_t> uncuttable = uncuttable_edges(mesh, topology);
    for (std::size_t e = 0; e < cut.size(); ++e) cut[e] = uncuttable[e] != 0 ? 0 : cut[e];
  }
  if constexpr (Dim > 1) {
    spread_flags(cut, cells_at_edges(mesh, topology),
                 [&](Index cell, Index, const auto& flag) { flag(topology.cell_edges[cell][0]); });
  }
  return cut;
}

}  // namespace ptcfem::detail
