#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "ptcfem/fem/simplex.hpp"
#include "ptcfem/problem/problem_data.hpp"

namespace ptcfem::detail {

/// The boundary condition of each facet piece.
template <int Dim>
class Conditions {
 public:
  explicit Conditions(const ProblemData<Dim>& problem)
      : of_piece_(problem.mesh.data().labels.facet_pieces.size(), none) {
    if (problem.conditions.empty()) conditions_.push_back({{}, true, field_formula<Dim>(0.0), {}});
    for (const bool is_named : {false, true}) {  // later conditions override earlier ones
      for (const BoundaryCondition<Dim>& condition : problem.conditions) {
        if (condition.where.has_value() == is_named) conditions_.push_back(condition);
      }
    }
    for (Index rank = 0; rank < static_cast<Index>(conditions_.size()); ++rank) {
      if (const auto& where = conditions_[rank].where) {
        for (const Index piece : pieces_of(problem.mesh.boundaries(), *where, "boundary")) of_piece_[piece] = rank;
      } else {
        cover_boundary(problem.mesh.data().labels, rank);
      }
    }
    if (problem.radial_power > 0) axis_ = 1e-12 * extent(problem.mesh);
  }

  /// Null where no flux crosses. The axis of a radial problem is no boundary, and takes no condition.
  [[nodiscard]] const BoundaryCondition<Dim>* on(const Mesh<Dim>& mesh, const Facet<Dim>& facet) const {
    const auto on_axis = [&](Index vertex) { return mesh.vertices()[vertex][0] <= axis_; };
    if (of_piece_[facet.piece] == none) return nullptr;
    const BoundaryCondition<Dim>& condition = conditions_[of_piece_[facet.piece]];
    const bool named_value = condition.where && condition.fixes_value;
    return !named_value && on_axis(facet.vertices.front()) && on_axis(facet.vertices.back()) ? nullptr : &condition;
  }

  [[nodiscard]] bool covers(Index piece) const { return of_piece_[piece] != none; }
  [[nodiscard]] const std::vector<BoundaryCondition<Dim>>& in_order() const { return conditions_; }

 private:
  static constexpr Index none = -1;

  void cover_boundary(const Labels& labels, Index rank) {
    for (std::size_t piece = 0; piece < of_piece_.size(); ++piece) {
      if (!labels.facet_pieces[piece].interior) of_piece_[piece] = rank;
    }
  }

  std::vector<BoundaryCondition<Dim>> conditions_;
  std::vector<Index> of_piece_;
  double axis_ = -infinity;
};

/// ε∂ₙu and its slope in u, for a condition that does not fix the value.
template <int Dim>
Dual boundary_flux(const BoundaryCondition<Dim>& condition, const Sampler& sampler, const Point<Dim>& x, double u) {
  const Dual flux = sampler(condition.data, x, u);
  return condition.transfer ? flux - (*condition.transfer)(x)*Dual(u, 1) : flux;
}

/// The number of the side opposite a corner: a vertex in 1D, an edge in 2D.
template <int Dim>
Index side_opposite(const Mesh<Dim>& mesh, const Topology<Dim>& topology, Index cell, int corner) {
  if constexpr (Dim == 1) {
    return mesh.cells()[cell][1 - corner];
  } else {
    return topology.cell_edges[cell][corner];
  }
}

/// The number of the side that a facet lies on.
template <int Dim>
Index side_of(const Topology<Dim>& topology, const Facet<Dim>& facet) {
  return Dim == 1 ? facet.vertices.front() : topology.graph->edge(facet.vertices.front(), facet.vertices.back());
}

template <int Dim>
Index side_count(const Topology<Dim>& topology) {
  return Dim == 1 ? topology.graph->vertex_count() : topology.graph->edge_count();
}

/// A cell beside a facet, and its corner opposite that facet.
struct FacetSide {
  Index cell = -1;
  int corner = 0;
};

/// For each facet, the cells beside it. On the boundary the second has no cell.
template <int Dim>
std::vector<std::array<FacetSide, 2>> facet_sides(const Mesh<Dim>& mesh, const Topology<Dim>& topology) {
  std::vector<bool> is_facet(side_count(topology));
  std::vector<std::pair<Index, Index>> facet_by_key;
  for (const Facet<Dim>& facet : mesh.facets()) {
    is_facet[side_of(topology, facet)] = true;
    facet_by_key.emplace_back(side_of(topology, facet), static_cast<Index>(facet_by_key.size()));
  }
  std::sort(facet_by_key.begin(), facet_by_key.end());

  std::vector<std::array<FacetSide, 2>> sides(mesh.facets().size());
  topology.schedule.for_cells([&](Index cell) {
    for (int corner = 0; corner <= Dim; ++corner) {
      const Index key = side_opposite(mesh, topology, cell, corner);
      if (!is_facet[key]) continue;
      auto& pair = sides[std::lower_bound(facet_by_key.begin(), facet_by_key.end(), std::pair(key, Index{0}))->second];
      pair[pair[0].cell < 0 ? 0 : 1] = {cell, corner};
    }
  });
  return sides;
}

}  // namespace ptcfem::detail
