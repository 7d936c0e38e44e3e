#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "ptcfem/fem/boundary.hpp"

namespace ptcfem::detail {

/// The places where a curved facet inside one cell piece bulges into a cell. The coefficients may jump on the curve,
/// so between it and the facet they are not the cell's own.
template <int Dim>
class Dents {
 public:
  Dents(const Mesh<Dim>& mesh, const std::vector<std::array<FacetSide, 2>>& sides) {
    if constexpr (Dim == 2) {
      for (std::size_t f = 0; f < sides.size(); ++f) {
        const auto& [ends, piece] = mesh.facets()[f];
        const FacetPiece& shape = mesh.data().labels.facet_pieces[piece];
        if (!shape.interior || !shape.project) continue;
        if (mesh.cell_pieces()[sides[f][0].cell] != mesh.cell_pieces()[sides[f][1].cell]) continue;
        const Point<2> middle = mean_of(gather(mesh.vertices(), ends));
        const Point<2> gap = shape.project(middle) - middle;
        const bool is_first = Simplex<2>(mesh, sides[f][0].cell).hat_gradient(sides[f][0].corner).dot(gap) > 0;
        dents_.push_back({sides[f][is_first ? 0 : 1], gap});
      }
      std::sort(dents_.begin(), dents_.end(), precedes);
    }
  }

  [[nodiscard]] bool empty() const { return dents_.empty(); }

  /// Bends points of a cell away from its dents, by a bubble that is half as high again as they are.
  void avoid(const Mesh<Dim>& mesh, Index cell, Point<Dim>* points, Index count) const {
    const auto [first, last] = std::equal_range(dents_.begin(), dents_.end(), Dent{{cell}}, precedes);
    for (auto dent = first; dent != last; ++dent) {
      const Simplex<Dim> simplex(mesh, cell);
      const auto [i, j] = edge_corners<Dim>(dent->side.corner);
      for (Point<Dim>* x = points; x != points + count; ++x) {
        const auto hat = [&](int k) { return 1 + simplex.hat_gradient(k).dot(*x - simplex.corners[k]); };
        *x += 6 * hat(i) * hat(j) * dent->gap;
      }
    }
  }

 private:
  struct Dent {
    FacetSide side;
    Point<Dim> gap = Point<Dim>::Zero();  // from the middle of the facet to the curve
  };

  static bool precedes(const Dent& a, const Dent& b) { return a.side.cell < b.side.cell; }

  std::vector<Dent> dents_;
};

}  // namespace ptcfem::detail
