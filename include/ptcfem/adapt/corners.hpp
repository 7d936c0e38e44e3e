#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "ptcfem/fem/unknowns.hpp"
#include "ptcfem/mesh/corner.hpp"
#include "ptcfem/mesh/refine.hpp"

namespace ptcfem::detail {

/// The corners of the boundary, the changes of its conditions, and the kinks and junctions of interfaces.
template <int Dim>
std::vector<Corner<Dim>> find_corners(const Model<Dim>& model, const CurvedMesh<Dim>& mesh) {
  constexpr double smooth_exponent = 2;      // as at a right angle, where a source gives r²·log r
  constexpr double junction_exponent = 0.5;  // it depends on the contrast; a lower one only takes more passes
  struct Around {
    double angle = 0;
    std::vector<std::pair<Point<Dim>, const Facet<Dim>*>> facets;  // with their tangents
  };
  std::vector<Around> around(mesh.vertex_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int i = 0; i <= Dim; ++i) {
      Corners<Dim> at{};
      at[i] = 1;
      const auto jacobian = mesh.map(cell)(at).jacobian;
      const auto tangent = [&](int j) -> Point<Dim> {
        const auto offset = [&](int k) { return k == 0 ? Point<Dim>::Zero().eval() : jacobian.col(k - 1).eval(); };
        return (offset(j) - offset(i)).normalized();
      };
      Around& own = around[mesh.corners(cell)[i]];
      own.angle += std::acos(std::clamp(tangent((i + 1) % (Dim + 1)).dot(tangent((i + Dim) % (Dim + 1))), -1.0, 1.0));
      for (int side = 0; side <= Dim; ++side) {
        if (side == i || mesh.facet(cell, side) == nullptr || !mesh.owns(cell, side)) continue;
        own.facets.emplace_back(tangent(Dim == 1 ? side : 3 - i - side), mesh.facet(cell, side));
      }
    }
  }

  std::vector<Corner<Dim>> corners;
  const auto is_inner = [&](const auto& entry) {
    return mesh.flat().data().labels.facet_pieces[entry.second->piece].interior;
  };
  for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    const auto& [angle, facets] = around[vertex];
    if (facets.empty()) continue;
    bool changes = false;
    bool is_mixed = false;
    for (const Conditions<Dim>& conditions : model.conditions) {
      const BoundaryCondition<Dim>* first = conditions.on(mesh.flat(), *facets.front().second);
      const BoundaryCondition<Dim>* last = conditions.on(mesh.flat(), *facets.back().second);
      changes |= first != last;
      is_mixed |= (first != nullptr && first->fixes_value) != (last != nullptr && last->fixes_value);
    }
    if (Dim == 2 && facets.size() == 2 && !changes && facets[0].first.dot(facets[1].first) < -1 + 1e-10) continue;
    const double exponent = Dim == 1 ? 1
                            : std::any_of(facets.begin(), facets.end(), is_inner)
                                ? junction_exponent
                                : std::min(std::numbers::pi / (angle * (is_mixed ? 2 : 1)), smooth_exponent);
    corners.push_back({mesh.flat().vertices()[vertex], exponent});
  }
  return corners;
}

/// Bisects the cells at each corner until they have at most the measure given for it, or rounding forbids more.
template <int Dim>
Mesh<Dim> grade_towards(Mesh<Dim> mesh, const CornerSet<Dim>& corners, const std::vector<double>& measures) {
  while (true) {
    const std::vector<Index> at_vertex = corners.at_vertices(mesh);
    std::vector<std::uint8_t> marks(mesh.cell_count());
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      for (const Index vertex : mesh.cells()[cell]) {
        if (at_vertex[vertex] >= 0 &&
            cell_measure<Dim>(mesh.vertices(), mesh.cells()[cell]) > measures[at_vertex[vertex]])
          marks[cell] = 1;
      }
    }
    if (std::count(marks.begin(), marks.end(), 1) == 0) return mesh;
    const Topology<Dim> topology(mesh);
    Mesh<Dim> finer = bisect(mesh, topology, edges_to_bisect(mesh, topology, marks)).mesh;
    if (finer.vertex_count() == mesh.vertex_count()) return mesh;
    mesh = std::move(finer);
  }
}

}  // namespace ptcfem::detail
