#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/core/large_array.hpp"
#include "ptcfem/mesh/follow_curves.hpp"
#include "ptcfem/mesh/refine_marks.hpp"
#include "ptcfem/mesh/topology.hpp"

namespace ptcfem::detail {

/// A finer mesh, and where its vertices come from.
template <int Dim>
struct Refined {
  Mesh<Dim> mesh;
  Ancestry ancestry;
};

/// The numbers of the fine vertices: each coarse vertex is followed by the midpoints of its edges to higher ones, so
/// neighbours stay close in memory. cuts_before(e) counts the cut edges whose number is below e.
template <class CutsBefore>
struct FineNumbering {
  const EdgeGraph& graph;
  CutsBefore cuts_before;

  [[nodiscard]] bool is_cut(Index edge) const { return cuts_before(edge + 1) != cuts_before(edge); }
  [[nodiscard]] Index vertex(Index coarse) const { return coarse + cuts_before(graph.first[coarse]); }
  [[nodiscard]] Index midpoint(Index edge, Index a, Index b) const { return std::min(a, b) + 1 + cuts_before(edge); }
};

/// The fine numbers of a coarse cell's corners, and of the midpoints of those edges that are cut.
template <int Dim>
struct CellNodes {
  template <class Numbering>
  CellNodes(const Cell<Dim>& cell, const std::array<Index, edges_per_cell<Dim>>& edges, const Numbering& numbering) {
    for (int i = 0; i <= Dim; ++i) corners[i] = numbering.vertex(cell[i]);
    for (int e = 0; e < edges_per_cell<Dim>; ++e) {
      const auto [i, j] = edge_corners<Dim>(e);
      midpoints[e] = numbering.midpoint(edges[e], cell[i], cell[j]);
      cut[e] = numbering.is_cut(edges[e]);
    }
  }

  Cell<Dim> corners{};
  std::array<Index, edges_per_cell<Dim>> midpoints{};
  std::array<bool, edges_per_cell<Dim>> cut{};
};

/// Newest-vertex bisection: the midpoint comes first in both children, so their next cut is opposite to it.
struct Bisected {
  template <class Emit>
  static void children(const CellNodes<1>& nodes, const Emit& emit) {
    if (!nodes.cut[0]) return emit(nodes.corners);
    emit({nodes.corners[0], nodes.midpoints[0]});
    emit({nodes.midpoints[0], nodes.corners[1]});
  }

  template <class Emit>
  static void children(const CellNodes<2>& nodes, const Emit& emit) {
    if (!nodes.cut[0]) return emit(nodes.corners);
    const auto emit_half = [&](const Cell<2>& half, int edge) {
      if (!nodes.cut[edge]) return emit(half);
      emit({nodes.midpoints[edge], half[0], half[1]});
      emit({nodes.midpoints[edge], half[2], half[0]});
    };
    const auto [a, b, c] = nodes.corners;
    emit_half({nodes.midpoints[0], a, b}, 2);
    emit_half({nodes.midpoints[0], c, a}, 1);
  }
};

/// Four triangles similar to their parent, corner by corner. Child i < 3 lies at corner i, child 3 in the middle.
struct Quartered {
  template <class Emit>
  static void children(const CellNodes<2>& nodes, const Emit& emit) {
    const auto [a, b, c] = nodes.corners;
    const auto [bc, ca, ab] = nodes.midpoints;
    emit({a, ab, ca});
    emit({ab, b, bc});
    emit({ca, bc, c});
    emit({bc, ca, ab});
  }
};

template <int Dim, class Numbering>
Ancestry refine_vertices(const Mesh<Dim>& mesh, const Numbering& numbering, MeshData<Dim>& fine) {
  const EdgeGraph& graph = numbering.graph;
  const std::vector<Point<Dim>>& coarse = mesh.vertices();
  fine.vertices = large_array<Point<Dim>>(numbering.vertex(mesh.vertex_count()));
  Ancestry ancestry{mesh.vertex_count(), large_array<std::array<Index, 2>>(fine.vertices.size())};
  parallel_for(mesh.vertex_count(), [&](Index v) {
    Index next = numbering.vertex(v);
    fine.vertices[next] = coarse[v];
    ancestry.parents[next] = {v, v};
    for (Index e = graph.first[v]; e < graph.first[v + 1]; ++e) {
      if (!numbering.is_cut(e)) continue;
      fine.vertices[++next] = (coarse[v] + coarse[graph.head[e]]) / 2;
      ancestry.parents[next] = {v, graph.head[e]};
    }
  });
  return ancestry;
}

/// Puts the children of each cell in its place. A cell has one child more than it has cut edges.
template <class Pattern, int Dim, class Numbering>
void refine_cells(const Mesh<Dim>& mesh, const Topology<Dim>& topology, const Numbering& numbering,
                  MeshData<Dim>& fine) {
  const Ranges ranges(mesh.cell_count());
  std::array<std::int64_t, Ranges::most + 1> first_child{};
  parallel_tasks(ranges.count(), [&](Index range) {
    std::int64_t count = ranges.end(range) - ranges.begin(range);
    for (Index c = ranges.begin(range), end = ranges.end(range); c < end; ++c) {
      for (const Index edge : topology.cell_edges[c]) count += numbering.is_cut(edge) ? 1 : 0;
    }
    first_child[range + 1] = count;
  });
  std::partial_sum(first_child.begin(), first_child.end(), first_child.begin());
  if (first_child.back() > std::numeric_limits<Index>::max() / 2) {
    throw std::length_error(message("a mesh of ", first_child.back(), " cells is too large; lower max_vertices"));
  }
  fine.cells = large_array<Cell<Dim>>(first_child.back());
  fine.cell_pieces = large_array<Index>(first_child.back());
  parallel_tasks(ranges.count(), [&](Index range) {
    std::int64_t next = first_child[range];
    for (Index c = ranges.begin(range), end = ranges.end(range); c < end; ++c) {
      const Index piece = mesh.cell_pieces()[c];
      Pattern::children(CellNodes<Dim>(mesh.cells()[c], topology.cell_edges[c], numbering),
                        [&](const Cell<Dim>& child) {
                          fine.cells[next] = child;
                          fine.cell_pieces[next++] = piece;
                        });
    }
  });
}

template <class Numbering>
void refine_facets(const Mesh<1>& mesh, const Numbering& numbering, MeshData<1>& fine) {
  for (const auto& [ends, piece] : mesh.facets()) fine.facets.push_back({{numbering.vertex(ends[0])}, piece});
}

template <class Numbering>
void refine_facets(const Mesh<2>& mesh, const Numbering& numbering, MeshData<2>& fine) {
  std::vector<Move> moves;
  for (const auto& [ends, piece] : mesh.facets()) {
    const Index edge = numbering.graph.edge(ends[0], ends[1]);
    Index from = numbering.vertex(ends[0]);
    if (numbering.is_cut(edge)) {
      const Index midpoint = numbering.midpoint(edge, ends[0], ends[1]);
      fine.facets.push_back({{std::exchange(from, midpoint), midpoint}, piece});
      const FacetPiece& shape = fine.labels.facet_pieces[piece];
      if (shape.project) moves.push_back({midpoint, project_onto(shape, fine.vertices[midpoint])});
    }
    fine.facets.push_back({{from, numbering.vertex(ends[1])}, piece});
  }
  move_vertices(fine, moves);
}

template <class Pattern, int Dim, class CutsBefore>
Refined<Dim> refine_with(const Mesh<Dim>& mesh, const Topology<Dim>& topology, const CutsBefore& cuts_before) {
  const FineNumbering<CutsBefore> numbering{*topology.graph, cuts_before};
  MeshData<Dim> fine;
  fine.labels = mesh.data().labels;
  refine_cells<Pattern>(mesh, topology, numbering, fine);
  Ancestry ancestry = refine_vertices(mesh, numbering, fine);
  refine_facets(mesh, numbering, fine);
  return {Mesh<Dim>(std::move(fine)), std::move(ancestry)};
}

/// Cuts the edges that edges_to_bisect has marked, each once. Midpoints of curved facets move towards their curve.
template <int Dim>
Refined<Dim> bisect(const Mesh<Dim>& mesh, const Topology<Dim>& topology, const std::vector<std::uint8_t>& edge_marks) {
  std::vector<Index> counts = large_array<Index>(edge_marks.size() + 1);
  Index count = 0;
  for (std::size_t e = 0; e < edge_marks.size(); ++e) counts[e + 1] = count += edge_marks[e] != 0 ? 1 : 0;
  return refine_with<Bisected>(mesh, topology, [before = counts.data()](Index edge) { return before[edge]; });
}

/// Cuts every edge: the children of cell c are 2c and 2c + 1 in 1D, and the similar triangles 4c to 4c + 3 in 2D.
/// Unless all_divisible(mesh), it bisects the edges that can be cut instead.
template <int Dim>
Refined<Dim> uniform_refinement(const Mesh<Dim>& mesh, const Topology<Dim>& topology) {
  if (!all_divisible(mesh)) {
    return bisect(mesh, topology, edges_to_bisect(mesh, topology, std::vector<std::uint8_t>(mesh.cells().size(), 2)));
  }
  using Pattern = std::conditional_t<Dim == 1, Bisected, Quartered>;
  return refine_with<Pattern>(mesh, topology, [](Index edge) { return edge; });
}

/// The nodal values of the same P1 function on the finer mesh.
inline Eigen::VectorXd prolong(const Ancestry& ancestry, const Eigen::VectorXd& values) {
  const auto count = static_cast<Index>(ancestry.parents.size());
  Eigen::VectorXd fine = large_vector(count);
  parallel_for(count,
               [&](Index v) { fine[v] = (values[ancestry.parents[v][0]] + values[ancestry.parents[v][1]]) / 2; });
  return fine;
}

}  // namespace ptcfem::detail
