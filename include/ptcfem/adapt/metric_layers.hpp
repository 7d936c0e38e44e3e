#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ptcfem/adapt/metric_request.hpp"
#include "ptcfem/mesh/rounding.hpp"

namespace ptcfem::detail {

/// A layer along a facet that is much thinner than the cell on that facet.
template <int Dim>
struct ThinLayer {
  std::array<Index, Dim> vertices;  ///< of the facet
  Tensor<Dim> hessian;              ///< in modulus, at the facet
  double measure;
};

/// Finds layers that fall between a facet and the first row of vertices. There the values only show how jagged that
/// row is, and a mesh fitted to them would close in on the layer by a factor of 2 a pass. But the layer is known: it
/// follows the facet, is √(ε/c) wide, and makes up the step in the values that does not go on behind the first row.
class LayerFinder {
 public:
  explicit LayerFinder(const MetricRequest<2>& request)
      : request_(request), mesh_(request.mesh), on_facet_(mesh_.vertices().size()), behind_(mesh_.vertices().size()) {
    std::vector<Index> pieces(request.topology.graph->edge_count(), -1);
    for (const auto& [ends, piece] : mesh_.facets()) {
      on_facet_[ends[0]] = on_facet_[ends[1]] = true;
      pieces[request.topology.graph->edge(ends[0], ends[1])] = piece;
    }
    look_behind();
    for (Index c = 0; c < mesh_.cell_count(); ++c) {
      for (int e = 0; e < 3; ++e) {
        if (const Index piece = pieces[request.topology.cell_edges[c][e]]; piece >= 0) examine(c, e, piece);
      }
    }
  }

  [[nodiscard]] const std::vector<ThinLayer<2>>& layers() const { return layers_; }

 private:
  /// The cells at a vertex.
  struct Behind {
    Point<2> gradient = Point<2>::Zero();  // integrated; those that touch a facet count only if there are no others
    double area = 0;
    double absorption = 0;  // the largest of all
  };

  [[nodiscard]] Point<2> gradient_integral(const Cell<2>& cell) const {
    const auto& x = mesh_.vertices();
    const auto& u = request_.values;
    const Point<2> turned =
        (u[cell[1]] - u[cell[0]]) * (x[cell[2]] - x[cell[0]]) - (u[cell[2]] - u[cell[0]]) * (x[cell[1]] - x[cell[0]]);
    return {turned[1] / 2, -turned[0] / 2};
  }

  void look_behind() {
    for (Index c = 0; c < mesh_.cell_count(); ++c) {
      const Cell<2>& cell = mesh_.cells()[c];
      const double counts = on_facet_[cell[0]] || on_facet_[cell[1]] || on_facet_[cell[2]] ? 1e-30 : 1;
      const Point<2> gradient = counts * gradient_integral(cell);
      const double area = counts * cell_measure<2>(mesh_.vertices(), cell);
      for (const Index vertex : cell) {
        behind_[vertex].gradient += gradient;
        behind_[vertex].area += area;
        behind_[vertex].absorption = std::max(behind_[vertex].absorption, request_.absorption[c]);
      }
    }
  }

  /// Looks for a layer on the facet opposite a corner of a cell.
  void examine(Index c, int corner, Index piece) {
    const Cell<2>& cell = mesh_.cells()[c];
    const Index apex = cell[corner];
    const std::array ends{cell[(corner + 1) % 3], cell[(corner + 2) % 3]};
    const Point<2> edge = mesh_.vertices()[ends[1]] - mesh_.vertices()[ends[0]];
    const double length = edge.norm();
    const double area = cell_measure<2>(mesh_.vertices(), cell);
    const double height = 2 * area / length;
    const Behind& behind = behind_[apex];
    const double natural_width = std::sqrt(request_.diffusion[c] / behind.absorption);
    if (!(height > natural_width)) return;

    const Point<2> tangent = edge / length;
    const Point<2> normal(-tangent[1], tangent[0]);
    const double rise = height * gradient_integral(cell).dot(normal) / area;
    const double further = height * behind.gradient.dot(normal) / behind.area;
    const double step = std::abs(rise - further);
    const bool is_rounding = step <= 1024 * machine_epsilon * std::abs(request_.values[apex]);
    if (is_rounding || std::abs(further) > 0.35 * std::abs(rise)) return;

    const double width = std::max(natural_width, height / 1e4);  // c may be infinite, or wrong in the layer
    const double bend = curvature(mesh_.vertices()[ends[0]] + edge / 2, length, piece);
    const Tensor<2> hessian =
        step / width * (normal * normal.transpose() / width + bend * tangent * tangent.transpose());
    layers_.push_back({ends, hessian, 3 * length * width});
  }

  /// Of the curve over a facet.
  [[nodiscard]] double curvature(const Point<2>& middle, double length, Index piece) const {
    const auto& project = mesh_.data().labels.facet_pieces[piece].project;
    return project ? 8 * (project(middle) - middle).norm() / (length * length) : 0;
  }

  const MetricRequest<2>& request_;
  const Mesh<2>& mesh_;
  std::vector<bool> on_facet_;
  std::vector<Behind> behind_;
  std::vector<ThinLayer<2>> layers_;
};

}  // namespace ptcfem::detail
