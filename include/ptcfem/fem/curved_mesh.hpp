#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "ptcfem/fem/simplex.hpp"
#include "ptcfem/linear/dissection.hpp"
#include "ptcfem/mesh/chart.hpp"
#include "ptcfem/problem/conditions.hpp"

namespace ptcfem::detail {

/// The map of a cell at one point. The reference coordinates ξ are the barycentric ones but the first.
template <int Dim>
struct MappedPoint {
  using Jacobian = Eigen::Matrix<double, Dim, Dim>;

  Point<Dim> x;
  Jacobian jacobian;  ///< ∂x/∂ξ
  Jacobian inverse;
  double measure;  ///< that the cell would have if it were like this all over

  /// The gradient in x of a function, from that in ξ.
  [[nodiscard]] Point<Dim> gradient(const Point<Dim>& reference) const { return inverse.transpose() * reference; }
  /// On the side opposite a corner: the outward normal, times the measure that the side would have.
  [[nodiscard]] Point<Dim> normal(int side) const { return measure * gradient(reference_normal(side)); }

  /// The same on a reference cell of measure 1: −Dim·∇λ.
  static Point<Dim> reference_normal(int side) {
    return side == 0 ? Point<Dim>::Constant(Dim) : Point<Dim>(-Dim * Point<Dim>::Unit(side - 1));
  }
};

/// The map from the reference cell onto one cell.
template <int Dim>
class CellMap {
 public:
  CellMap(const Corners<Dim, Point<Dim>>& corners, const Bend* bend) : corners_(corners), bend_(bend) {
    for (int i = 0; i < Dim; ++i) flat_.jacobian.col(i) = corners[i + 1] - corners[0];
    complete(flat_);
  }

  [[nodiscard]] bool is_affine() const { return bend_ == nullptr; }
  /// The map onto the flat cell; it has no x.
  [[nodiscard]] const MappedPoint<Dim>& flat() const { return flat_; }

  /// Exact at the corners, and as exact as they are next to them.
  [[nodiscard]] Point<Dim> flat_point(const Corners<Dim>& barycentric) const {
    int nearest = 0;
    for (int i = 1; i <= Dim; ++i) nearest = barycentric[i] > barycentric[nearest] ? i : nearest;
    Point<Dim> offset = Point<Dim>::Zero();
    for (int i = 0; i <= Dim; ++i) offset += barycentric[i] * (corners_[i] - corners_[nearest]);
    return corners_[nearest] + offset;
  }

  /// The barycentric coordinates of a flat point.
  [[nodiscard]] Corners<Dim> barycentric(const Point<Dim>& y) const {
    const Point<Dim> reference = flat_.inverse * (y - corners_[0]);
    Corners<Dim> weights{1 - reference.sum()};
    for (int i = 0; i < Dim; ++i) weights[i + 1] = reference[i];
    return weights;
  }

  [[nodiscard]] MappedPoint<Dim> operator()(const Corners<Dim>& barycentric) const {
    MappedPoint<Dim> point = flat_;
    point.x = flat_point(barycentric);
    if constexpr (Dim == 2) {
      if (is_affine()) return point;
      const auto [shift, derivative] = (*bend_)(point.x);
      point.x += shift;
      point.jacobian = derivative * flat_.jacobian;
      point.inverse = flat_.inverse * derivative.inverse();
      point.measure *= derivative.determinant();
    }
    return point;
  }

 private:
  static void complete(MappedPoint<Dim>& point) {
    point.x.setZero();
    point.inverse = point.jacobian.inverse();
    point.measure = std::abs(point.jacobian.determinant());
    for (int i = 2; i <= Dim; ++i) point.measure /= i;
  }

  Corners<Dim, Point<Dim>> corners_;
  const Bend* bend_;
  MappedPoint<Dim> flat_;
};

/// The image of a flat mesh under a chart. The corners of each cell are sorted by their numbers, so that two cells run
/// through their common side in the same way, and one reference element serves all. Side i lies opposite corner i.
template <int Dim>
class CurvedMesh {
 public:
  static constexpr Index none = Dissection::none;

  /// The cells of a mesh, bent onto its curves.
  explicit CurvedMesh(const Mesh<Dim>& mesh) : CurvedMesh(std::make_shared<const Chart<Dim>>(mesh)) {}
  explicit CurvedMesh(const std::shared_ptr<const Chart<Dim>>& chart) : CurvedMesh(chart, chart->flat()) {}

  /// The flat mesh has the domain and the pieces of the chart's.
  CurvedMesh(std::shared_ptr<const Chart<Dim>> chart, Mesh<Dim> flat)
      : chart_(std::move(chart)), flat_(std::move(flat)), corners_(flat_.cells()), sides_(corners_.size()) {
    const Topology<Dim> topology(flat_);
    const auto side_through = [&](const std::array<Index, Dim>& vertices) {
      return Dim == 1 ? vertices.front() : topology.graph->edge(vertices.front(), vertices.back());
    };
    for (Index c = 0; c < cell_count(); ++c) {
      std::sort(corners_[c].begin(), corners_[c].end());
      for (int side = 0; side <= Dim; ++side) sides_[c][side] = side_through(side_vertices(c, side));
    }
    facets_.assign(Dim == 1 ? flat_.vertex_count() : topology.graph->edge_count(), nullptr);
    for (const Facet<Dim>& facet : flat_.facets()) {
      if (!chart_->is_seam(facet)) facets_[side_through(facet.vertices)] = &facet;
    }
    find_neighbours();
  }

  [[nodiscard]] const std::shared_ptr<const Chart<Dim>>& chart() const { return chart_; }
  [[nodiscard]] const Mesh<Dim>& flat() const { return flat_; }
  [[nodiscard]] Index vertex_count() const { return flat_.vertex_count(); }
  [[nodiscard]] Index side_count() const { return static_cast<Index>(facets_.size()); }
  [[nodiscard]] Index cell_count() const { return flat_.cell_count(); }

  [[nodiscard]] const Cell<Dim>& corners(Index cell) const { return corners_[cell]; }
  [[nodiscard]] const Cell<Dim>& sides(Index cell) const { return sides_[cell]; }
  /// The cell piece of the stated mesh.
  [[nodiscard]] Index piece(Index cell) const { return chart_->stated_piece(flat_.cell_pieces()[cell]); }
  /// Null if the side is on no facet of the stated mesh.
  [[nodiscard]] const Facet<Dim>* facet(Index cell, int side) const { return facets_[sides_[cell][side]]; }
  [[nodiscard]] Index neighbour(Index cell, int side) const { return neighbours_[cell * (Dim + 1) + side]; }
  /// True for one of the cells at each side.
  [[nodiscard]] bool owns(Index cell, int side) const { return neighbour(cell, side) < cell; }
  /// Null if the side has none, or if it counts for the cell beyond.
  [[nodiscard]] const BoundaryCondition<Dim>* condition(const Conditions<Dim>& conditions, Index cell, int side) const {
    return facet(cell, side) != nullptr && owns(cell, side) ? conditions.on(flat(), *facet(cell, side)) : nullptr;
  }

  [[nodiscard]] std::array<Index, Dim> side_vertices(Index cell, int side) const {
    std::array<Index, Dim> vertices{};
    for (int i = 0; i < Dim; ++i) vertices[i] = corners_[cell][i < side ? i : i + 1];
    return vertices;
  }

  [[nodiscard]] CellMap<Dim> map(Index cell) const {
    return {gather(flat_.vertices(), corners_[cell]), chart_->bend(flat_.cell_pieces()[cell])};
  }

  /// Nothing for a point outside the domain.
  [[nodiscard]] std::optional<Location<Dim>> locate(const Point<Dim>& x) const {
    const std::optional<Location<Dim>> found = locator().locate(chart_->preimage(x));
    return found ? std::optional(sorted(*found)) : std::nullopt;
  }
  /// The place of a flat point, or of the nearest one in the mesh.
  [[nodiscard]] Location<Dim> nearest_flat(const Point<Dim>& y) const { return sorted(locator().nearest(y)); }
  [[nodiscard]] Location<Dim> nearest(const Point<Dim>& x) const { return nearest_flat(chart_->preimage(x)); }

  /// From the weights of the vertices as the flat mesh lists them to those of the sorted corners.
  [[nodiscard]] Location<Dim> sorted(const Location<Dim>& place) const {
    Location<Dim> result{place.cell};
    for (int i = 0; i <= Dim; ++i) {
      const Cell<Dim>& cell = corners_[place.cell];
      result.barycentric[std::find(cell.begin(), cell.end(), flat_.cells()[place.cell][i]) - cell.begin()] =
          place.barycentric[i];
    }
    return result;
  }

  [[nodiscard]] const Dissection& dissection() const {
    std::call_once(first_dissection_, [&] { dissection_.emplace(neighbours_, Dim + 1); });
    return *dissection_;
  }

 private:
  void find_neighbours() {
    neighbours_.assign(corners_.size() * (Dim + 1), none);
    std::vector<Index> first_slot(facets_.size(), none);
    for (Index slot = 0; slot < static_cast<Index>(neighbours_.size()); ++slot) {
      const Index other = std::exchange(first_slot[sides_[slot / (Dim + 1)][slot % (Dim + 1)]], slot);
      if (other == none) continue;
      neighbours_[slot] = other / (Dim + 1);
      neighbours_[other] = slot / (Dim + 1);
    }
  }

  [[nodiscard]] const Locator<Dim>& locator() const {
    std::call_once(first_search_, [&] { locator_.emplace(flat_); });
    return *locator_;
  }

  std::shared_ptr<const Chart<Dim>> chart_;
  Mesh<Dim> flat_;
  std::vector<Cell<Dim>> corners_;
  std::vector<Cell<Dim>> sides_;
  std::vector<const Facet<Dim>*> facets_;  // of each side
  std::vector<Index> neighbours_;
  mutable std::once_flag first_search_;
  mutable std::optional<Locator<Dim>> locator_;
  mutable std::once_flag first_dissection_;
  mutable std::optional<Dissection> dissection_;
};

}  // namespace ptcfem::detail
