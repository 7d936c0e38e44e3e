#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/adapt/corners.hpp"
#include "ptcfem/adapt/error_forecast.hpp"
#include "ptcfem/adapt/polynomial_metric.hpp"
#include "ptcfem/adapt/remesh/remesh.hpp"
#include "ptcfem/adapt/wall_layers.hpp"

namespace ptcfem::detail {

/// How the next mesh should be made. A refinement never loses accuracy, and a remeshing follows what moves.
enum class Way { cheapest, refine, remesh };

/// What a run remembers of its strips along walls.
struct Walls {
  std::optional<WallLayers> layers;  ///< if they make up the present mesh
  bool has_strips = false;           ///< which a remeshing would lose
};

/// Makes the next flat mesh from the errors on this one, in one of three ways. It fits a new mesh to a metric. It
/// halves the edges of the worst cells, if that is enough. Or it lays strips along walls: in a chart with bends a
/// metric is wasteful there, because it cannot turn at each seam as sharply as the flat wall does.
template <int Dim>
class MeshDesign {
 public:
  /// The error shows in which directions the cells are too long.
  MeshDesign(const WeakForm<Dim>& form, const LagrangeFields<Dim>& error, const ErrorForecast& forecast,
             const CornerSet<Dim>& corners, Way way)
      : form_(form),
        mesh_(form.space.mesh()),
        is_search_(form.scheme != Scheme::galerkin),
        corners_(corners),
        way_(way),
        aimed_excess_(is_search_ ? search_aim
                                 : std::min(std::pow(spare_cells, -2.0 * forecast.degree / Dim), search_aim)),
        is_near_(forecast.excess < std::pow(4.0, forecast.degree - 1)),
        indicators_(forecast.indicators.rowwise().sum()),
        allowed_(indicators_.sum() / forecast.excess),
        metric_(error, forecast.indicators, forecast.degree, way != Way::refine),
        worst_(worst_cells()) {
    if constexpr (Dim == 2) {
      if (!mesh_.chart()->bends().empty()) find_wall_layers();
    }
  }

  /// Nothing unless layers at the walls are what the mesh lacks most.
  std::optional<Mesh<Dim>> with_thinner_strips(Walls& walls) const {
    if constexpr (Dim == 2) {
      if (ranges_.empty() || has_inner_layer_) return std::nullopt;
      if (!walls.layers) walls.layers.emplace(mesh_.flat());
      for (const auto& [piece, range] : ranges_) walls.layers->require(piece, range);
      Mesh<2> layered = walls.layers->mesh(corners_);
      walls.has_strips = true;
      if (layered.cell_count() > mesh_.cell_count()) return layered;
    }
    return std::nullopt;
  }

  Mesh<Dim> with_at_most(double cells, Walls& walls) const {
    const double level = is_search_ ? std::max(metric_.level_for(0, cells), std::log(aimed_excess_))
                                    : metric_.level_for(aimed_excess_ * allowed_, cells);
    walls = {.layers = {}, .has_strips = walls.has_strips && !has_inner_layer_};
    EdgeList edges;
    for (const Index cell : worst_) {
      if (mesh_.cell_count() + new_cells_per_edge * static_cast<double>(edges.size()) > cells) break;
      metric_.add_long_edges(cell, edges);
    }
    const double split = mesh_.cell_count() + new_cells_per_edge * static_cast<double>(edges.size());
    const bool is_within_reach =
        is_near_ && split < affordable * std::max<double>(metric_.cell_count(level), mesh_.cell_count());
    const bool splits =
        walls.has_strips ||
        (!is_search_ && (way_ == Way::refine || (way_ == Way::cheapest && is_within_reach)) && split <= cells);
    Mesh<Dim> flat = splits ? split_edges(mesh_.flat(), edges)
                            : remeshed(mesh_.flat(), metric_.field(level), metric_.cell_count(level));
    return grade_towards(std::move(flat), corners_, corner_measures(std::exp(level)));
  }

 private:
  static constexpr double search_aim = 0.35;     // of the excess, since a new mesh may miss its aim
  static constexpr double refinement_aim = 0.3;  // what the cells that are not refined may keep
  static constexpr double spare_cells = 1.5;  // a factor that costs less than a missed aim, and so another pass, does
  static constexpr double affordable = 1.6;   // times the cells, for a refinement that cannot miss by much
  static constexpr double new_cells_per_edge =
      by_dimension<Dim>(1.0, 1.4);  // 2 at most, but neighbours list an edge twice

  /// The fewest cells without which the errors add up to the aim, the worst first. In the search, the unresolved ones.
  [[nodiscard]] std::vector<Index> worst_cells() const {
    std::vector<Index> order(indicators_.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](Index a, Index b) { return std::pair(indicators_[a], a) > std::pair(indicators_[b], b); });
    constexpr double nearly_worst = 0.3;  // the error of an extreme value falls only when all such cells are refined
    const double large = is_search_ ? 1 : nearly_worst * indicators_.maxCoeff();
    for (double sum = 0; !order.empty() && indicators_[order.back()] <= large; order.pop_back()) {
      if (!is_search_ && (sum += indicators_[order.back()]) > refinement_aim * allowed_) break;
    }
    return order;
  }

  /// A wall has a layer where a cell on it is among the worst, is too wide for diffusion to cross, and has an error
  /// that varies across the wall.
  void find_wall_layers() {
    constexpr double most_thinning = 1000;  // in one pass
    constexpr double whole_layer = 32;      // decay lengths
    constexpr double inner_excess = 9;      // less may be the mere echo of a layer at the wall
    std::vector<std::uint8_t> is_on_wall(mesh_.vertex_count());
    for (const Index cell : worst_) {
      EdgeList long_edges;
      metric_.add_long_edges(cell, long_edges);
      double stiffness = 0;
      double decay_length = 0;
      for (int field = 0; field < form_.field_count(); ++field) {
        stiffness = std::max(stiffness, form_.stiffness(cell, field));
        for (const FieldCoefficients<Dim>& at : form_.coefficients(cell, field))
          decay_length = std::max(decay_length, std::sqrt(at.diffusion.trace() / (Dim * at.rate)));
      }
      for (int side = 0; stiffness > 1 && side <= Dim; ++side) {
        const auto ends = mesh_.side_vertices(cell, side);
        if (mesh_.facet(cell, side) == nullptr || std::count(long_edges.begin(), long_edges.end(), ends) > 0) continue;
        const MappedPoint<Dim> flat = mesh_.map(cell).flat();
        const double height = Dim * flat.measure / flat.normal(side).norm();
        const double thinning = std::clamp(std::sqrt(stiffness), Strips::ratio, most_thinning);
        ranges_.emplace_back(mesh_.facet(cell, side)->piece, StripRange{height / thinning, whole_layer * decay_length});
        for (const Index vertex : ends) is_on_wall[vertex] = 1;
      }
    }
    double balance = 0;  // of the error at the walls over that elsewhere
    std::vector<Index> at_walls;
    for (const Index cell : worst_) {
      const Cell<Dim>& own = mesh_.corners(cell);
      const bool touches = std::any_of(own.begin(), own.end(), [&](Index vertex) { return is_on_wall[vertex] != 0; });
      if (touches) at_walls.push_back(cell);
      balance += touches ? indicators_[cell] : -indicators_[cell];
      has_inner_layer_ |= is_search_ && !touches && indicators_[cell] > inner_excess;
    }
    if (!is_search_ && balance < 0) ranges_.clear();
    for (const Index cell : at_walls) {
      if (has_inner_layer_) metric_.keep(cell, std::log(aimed_excess_));  // their turn comes after the inner layer's
    }
  }

  static Mesh<Dim> remeshed(const Mesh<Dim>& mesh, MetricField<Dim> field, double cells) {
    const auto limit = static_cast<Index>(8 * cells) + mesh.vertex_count();
    grade(field, mesh.vertices(), *Topology<Dim>(mesh).graph);
    const Vector zero = Vector::Zero(mesh.vertex_count());
    if constexpr (Dim == 1) {
      double length = 0;
      for (const auto& [a, b] : mesh.cells()) {
        const double rise = std::log(field[b].size[0] / field[a].size[0]);
        length +=
            (mesh.vertices()[b] - mesh.vertices()[a])[0] / field[b].size[0] * (rise == 0 ? 1 : std::expm1(rise) / rise);
      }
      return remesh(mesh, zero, field, static_cast<Index>(length) + static_cast<Index>(mesh.facets().size()) + 1, limit)
          .mesh;
    } else {
      Background background(mesh, field);
      Triangulation triangulation(background, static_cast<Index>(cells / 2));
      fit_unscaled(triangulation, limit);
      return finish(triangulation, zero).mesh;
    }
  }

  /// The squared error of a cell at a singularity r^α goes like its size to the power 2α.
  [[nodiscard]] std::vector<double> corner_measures(double level) const {
    constexpr double most_shrinkage = 1e6;  // of a size in one pass
    const std::vector<Corner<Dim>>& corners = corners_.list();
    std::vector<double> measures(corners.size(), infinity);
    const std::vector<Index> at_vertices = corners_.at_vertices(mesh_.flat());
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      for (const Index vertex : mesh_.corners(cell)) {
        const Index corner = at_vertices[vertex];
        if (corner < 0 || indicators_[cell] <= level) continue;
        const double shrinkage =
            std::min(std::pow(indicators_[cell] / level, 0.5 / corners[corner].exponent), most_shrinkage);
        measures[corner] = std::min(measures[corner], mesh_.map(cell).flat().measure / std::pow(shrinkage, Dim));
      }
    }
    return measures;
  }

  const WeakForm<Dim>& form_;
  const CurvedMesh<Dim>& mesh_;
  bool is_search_;
  const CornerSet<Dim>& corners_;
  Way way_;
  double aimed_excess_;
  bool is_near_;  // one halving of the worst cells may reach the aim
  Vector indicators_;
  double allowed_;  // their sum
  PolynomialMetric<Dim> metric_;
  std::vector<Index> worst_;
  std::vector<std::pair<Index, StripRange>> ranges_;  // that the strips along some facet pieces need
  bool has_inner_layer_ = false;
};

}  // namespace ptcfem::detail
