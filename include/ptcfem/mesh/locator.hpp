#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/mesh/boundary_tree.hpp"
#include "ptcfem/mesh/cell_tree.hpp"
#include "ptcfem/mesh/mesh.hpp"
#include "ptcfem/mesh/rounding.hpp"

namespace ptcfem::detail {

/// A point, as a cell and the weights of that cell's vertices.
template <int Dim>
struct Location {
  Index cell = 0;
  std::array<double, Dim + 1> barycentric{};
};

/// Finds points in a mesh, from any number of threads.
///
/// locate(x) gives nothing for a point outside the domain. Points on the boundary up to rounding are inside; so are
/// points between a curved facet and its curve, and only they have a negative weight.
/// nearest(x) gives the nearest point of the mesh itself, and never fails.
template <int Dim>
class Locator;

template <int Dim>
Locator(const Mesh<Dim>&) -> Locator<Dim>;

template <>
class Locator<1> {
 public:
  explicit Locator(Mesh<1> mesh) : mesh_(std::move(mesh)), order_(mesh_.cells().size()) {
    std::iota(order_.begin(), order_.end(), 0);
    const auto precedes = [&](Index a, Index b) { return end(a, 0) < end(b, 0); };
    if (!std::is_sorted(order_.begin(), order_.end(), precedes)) std::sort(order_.begin(), order_.end(), precedes);
    rounding_ = 8 * machine_epsilon * std::max(-end(order_.front(), 0), end(order_.back(), 1));
  }

  [[nodiscard]] std::optional<Location<1>> locate(const Point<1>& x) const {
    const Location<1> found = nearest(x);
    if (x[0] >= end(found.cell, 0) - rounding_ && x[0] <= end(found.cell, 1) + rounding_) return found;
    return std::nullopt;
  }

  [[nodiscard]] Location<1> nearest(const Point<1>& x) const {
    auto cell = std::partition_point(order_.begin(), order_.end() - 1, [&](Index c) { return end(c, 1) < x[0]; });
    if (cell != order_.begin() && x[0] - end(cell[-1], 1) < end(*cell, 0) - x[0]) --cell;
    const double share = std::clamp((x[0] - end(*cell, 0)) / (end(*cell, 1) - end(*cell, 0)), 0.0, 1.0);
    return {*cell, {1 - share, share}};
  }

 private:
  [[nodiscard]] double end(Index cell, int which) const { return mesh_.vertices()[mesh_.cells()[cell][which]][0]; }

  Mesh<1> mesh_;
  std::vector<Index> order_;  // the cells from left to right
  double rounding_ = 0;
};

template <>
class Locator<2> {
 public:
  explicit Locator(const Mesh<2>& mesh) : mesh_(mesh), cells_(mesh_.data()), boundary_(mesh) {}

  [[nodiscard]] std::optional<Location<2>> locate(const Point<2>& x) const {
    if (!x.allFinite()) return std::nullopt;
    if (const auto found = in_cells(x)) return found;
    const BoundaryTree::Edge& edge = boundary_.nearest(x);
    if (edge.offset(x).norm() <= cells_.rounding().norm()) return on_edge(edge, x);
    if (under_curve(edge, x)) return normalised(edge.cell, areas(edge.cell, x));
    return std::nullopt;
  }

  [[nodiscard]] Location<2> nearest(const Point<2>& x) const {
    if (const auto found = in_cells(x)) return *found;
    return on_edge(boundary_.nearest(x), x);
  }

 private:
  using Weights = std::array<double, 3>;

  [[nodiscard]] const Point<2>& corner(Index cell, int i) const { return mesh_.vertices()[mesh_.cells()[cell][i]]; }

  /// Twice the areas of the triangles between x and each edge of a cell.
  [[nodiscard]] Weights areas(Index cell, const Point<2>& x) const {
    const Point<2>& a = corner(cell, 0);
    const Point<2>& b = corner(cell, 1);
    const Point<2>& c = corner(cell, 2);
    return {cross(c - b, x - b), cross(a - c, x - c), cross(b - a, x - a)};
  }

  static Location<2> normalised(Index cell, const Weights& weights) {
    const double sum = weights[0] + weights[1] + weights[2];
    return {cell, {weights[0] / sum, weights[1] / sum, weights[2] / sum}};
  }

  /// The point of an edge that is nearest to x.
  static Location<2> on_edge(const BoundaryTree::Edge& edge, const Point<2>& x) {
    Location<2> found{edge.cell, {}};
    const double share = std::clamp(edge.foot(x), 0.0, 1.0);
    found.barycentric[edge.corner] = 1 - share;
    found.barycentric[(edge.corner + 1) % 3] = share;
    return found;
  }

  /// The cell that holds x or, when rounding lets x slip between two, the nearest edge of one.
  [[nodiscard]] std::optional<Location<2>> in_cells(const Point<2>& x) const {
    std::optional<Location<2>> found;
    const auto holds = [&](Index cell) {
      const Weights weights = areas(cell, x);
      if (!(std::min(std::min(weights[0], weights[1]), weights[2]) >= 0)) return false;
      found = normalised(cell, weights);
      return true;
    };
    if (!x.allFinite() || cells_.search(x, holds)) return found;
    double least = cells_.rounding().squaredNorm();
    cells_.search(x, [&](Index cell) {
      for (int i = 0; i < 3; ++i) {
        const BoundaryTree::Edge edge{corner(cell, i), corner(cell, (i + 1) % 3), 0, cell, i};
        if (const double gap = edge.offset(x).squaredNorm(); gap <= least) {
          least = gap;
          found = on_edge(edge, x);
        }
      }
      return false;
    });
    return found;
  }

  /// Whether x lies between an edge and the curve that it stands for.
  [[nodiscard]] bool under_curve(const BoundaryTree::Edge& edge, const Point<2>& x) const {
    const auto& project = mesh_.data().labels.facet_pieces[edge.piece].project;
    const Point<2> along = edge.end - edge.start;
    if (!project || edge.offset(x).norm() > along.norm()) return false;
    if (const double foot = edge.foot(x); foot < 0 || foot > 1) {
      const Point<2>& end = foot < 0 ? edge.start : edge.end;  // may have stopped short of the curve
      if ((x - end).norm() > 2 * (project(end) - end).norm()) return false;
    }
    return cross(along, x - project(x)) >= -along.norm() * cells_.rounding().norm();
  }

  Mesh<2> mesh_;
  CellTree cells_;
  BoundaryTree boundary_;
};

}  // namespace ptcfem::detail
