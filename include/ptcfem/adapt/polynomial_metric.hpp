#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "ptcfem/adapt/metric_grading.hpp"
#include "ptcfem/fem/lagrange_function.hpp"

namespace ptcfem::detail {

/// Maps the reference cell onto one whose edges have the length 1.
template <int Dim>
Tensor<Dim> equilateral() {
  if constexpr (Dim == 1) return Tensor<1>::Ones();
  if constexpr (Dim == 2) return Tensor<2>{{1, 0.5}, {0, std::numbers::sqrt3 / 2}};
}

/// Shapes of the area of an equilateral triangle, and what a homogeneous polynomial Q of one degree gives on each: the
/// integral of Q² over an ellipse is that of Q²·r^(2·degree + 2) over the directions.
struct ShapeCandidates {
  static constexpr int directions = 96;
  static constexpr int orientations = 24;

  explicit ShapeCandidates(int degree) : leading_parts(degree + 1, directions), shapes{Tensor<2>::Identity()} {
    const double largest_stretch = degree <= 2 ? 3 : 2;  // of each axis in one pass
    for (const double share : {0.15, 0.35, 0.65, 1.0}) {
      for (int k = 0; k < orientations; ++k) {
        const Tensor<2> axis = direction(k, orientations) * direction(k, orientations).transpose();
        const double stretch = std::pow(largest_stretch, share);
        shapes.emplace_back(stretch * axis + (Tensor<2>::Identity() - axis) / stretch);
      }
    }
    constexpr double remote = 1e7;  // so far from the cell, only the highest terms count
    const OrthonormalBasis<2> basis(degree);
    integrals.resize(directions, static_cast<Eigen::Index>(shapes.size()));
    for (int k = 0; k < directions; ++k) {
      const Point<2> reference = remote * (equilateral<2>().inverse() * direction(k, directions));
      BasisValues<2> values;
      basis.evaluate<double>({1 - reference.sum(), reference[0], reference[1]}, values.data());
      for (int i = 0; i <= degree; ++i)
        leading_parts(i, k) = values[basis.size() - 1 - degree + i] / std::pow(remote, degree);
      for (std::size_t s = 0; s < shapes.size(); ++s) {
        // The gradient of the error grows as the shape narrows.
        integrals(k, static_cast<Eigen::Index>(s)) =
            std::pow((shapes[s].inverse() * direction(k, directions)).norm(), -2 * degree - 2) *
            std::sqrt(shapes[s].squaredNorm() / 2);
      }
    }
  }

  static Point<2> direction(int k, int count) {
    return {std::cos(std::numbers::pi * k / count), std::sin(std::numbers::pi * k / count)};
  }

  Dense leading_parts;  ///< of the orthonormal functions of this degree, in each direction
  std::vector<Tensor<2>> shapes;
  Dense integrals;  ///< the weight of each direction in each shape
};

/// The meshes that give all cells the same error, for elements of any degree p. The terms of degree p + 1 of the error
/// choose the shape of a cell, and its indicator the size.
template <int Dim>
class PolynomialMetric {
 public:
  /// The indicators have a row for each cell and a column for each field, and fall with the size to the power 2p.
  PolynomialMetric(const LagrangeFields<Dim>& error, const Dense& indicators, int degree, bool may_coarsen)
      : mesh_(error.space.mesh()),
        order_(2 * degree),
        most_growth_(may_coarsen ? 2 : 1),
        shapes_(mesh_.cell_count(), Tensor<Dim>::Identity()),
        logarithms_(indicators.rowwise().sum().cwiseMax(1e-100).array().log()) {
    if constexpr (Dim == 2) choose_shapes(error, indicators);
  }

  /// The logarithm of the error of each cell at which the errors add up to `total`, or the cells to `most_cells`.
  [[nodiscard]] double level_for(double total, double most_cells) const {
    double low = -250;
    double high = logarithms_.maxCoeff() + (order_ + Dim) * std::log(most_growth_);
    while (high - low > 0.02) {
      const double level = (low + high) / 2;
      const Eigen::ArrayXd scales = log_scales(level);
      const Eigen::ArrayXd counts = -Dim * scales;
      const double sum = (logarithms_ + order_ * scales).min(level + counts).exp().sum();
      (sum > total && counts.exp().sum() < most_cells ? high : low) = level;
    }
    return low;
  }

  [[nodiscard]] double cell_count(double level) const { return (-Dim * log_scales(level)).exp().sum(); }

  /// Lets a cell stay as it is at this level.
  void keep(Index cell, double level) {
    logarithms_[cell] = level;
    shapes_[cell].setIdentity();
  }

  /// Adds the edges of a cell that are long for the shape that it should have.
  void add_long_edges(Index cell, std::vector<std::array<Index, 2>>& edges) const {
    constexpr double long_enough = 0.6;  // of the longest
    const Tensor<Dim> frame = shapes_[cell].inverse() * equilateral<Dim>();
    const auto corner = [&](int i) { return i == 0 ? Point<Dim>::Zero().eval() : frame.col(i - 1).eval(); };
    std::array<double, edges_per_cell<Dim>> lengths{};
    for (int e = 0; e < edges_per_cell<Dim>; ++e)
      lengths[e] = (corner(edge_corners<Dim>(e)[0]) - corner(edge_corners<Dim>(e)[1])).norm();
    for (int e = 0; e < edges_per_cell<Dim>; ++e) {
      const auto [i, j] = edge_corners<Dim>(e);
      if (lengths[e] >= long_enough * *std::max_element(lengths.begin(), lengths.end()))
        edges.push_back({mesh_.corners(cell)[std::min(i, j)], mesh_.corners(cell)[std::max(i, j)]});
    }
  }

  /// At each vertex, the mean of the logarithms of what its cells ask for. A cell that must shrink counts more, and
  /// one that is small counts less: it may be squeezed between facets, and then its shape says nothing.
  [[nodiscard]] MetricField<Dim> field(double level) const {
    const Eigen::ArrayXd scales = log_scales(level).exp();
    MetricField<Dim> metrics(mesh_.vertex_count(), {Tensor<Dim>::Zero()});
    std::vector<double> counts(metrics.size());
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      const Tensor<Dim> size =
          logarithm(scales[cell] * mesh_.map(cell).flat().jacobian * equilateral<Dim>().inverse() * shapes_[cell]);
      const double weight = std::sqrt(mesh_.map(cell).flat().measure) * std::pow(std::min(scales[cell], 1.0), -urgency);
      for (const Index vertex : mesh_.corners(cell)) {
        metrics[vertex].size += weight * size;
        counts[vertex] += weight;
      }
    }
    for (std::size_t v = 0; v < metrics.size(); ++v) metrics[v].size = exponential(metrics[v].size / counts[v]);
    return metrics;
  }

 private:
  static constexpr double most_shrinkage = by_dimension<Dim>(16, 4);  // in one pass
  static constexpr double urgency = 2;
  static constexpr double trusted_gain = 0.5;  // of the logarithm of what the better shape promises

  [[nodiscard]] Eigen::ArrayXd log_scales(double level) const {
    return ((level - logarithms_) / (order_ + Dim)).max(-std::log(most_shrinkage)).min(std::log(most_growth_));
  }

  void choose_shapes(const LagrangeFields<2>& error, const Dense& indicators) {
    const auto& candidates = cached<ShapeCandidates>(error.space.degree());
    std::vector<Dense> modes;
    modes.reserve(error.field_count);
    for (int field = 0; field < error.field_count; ++field)
      modes.emplace_back(error.modes(field).rightCols(error.space.degree() + 1));
    for_cell_runs(mesh_.cell_count(), ShapeCandidates::directions, [&](Index begin, Index end) {
      Vector own(ShapeCandidates::directions);
      Vector squares(ShapeCandidates::directions);
      Vector costs(candidates.shapes.size());
      for (Index cell = begin; cell < end; ++cell) {
        squares.setZero();
        for (int field = 0; field < error.field_count; ++field) {
          add_rows(own.setZero().data(), rows_of(modes[field])[cell], candidates.leading_parts);
          if (own.stableNorm() > 0) squares += indicators(cell, field) * own.stableNormalized().cwiseAbs2();
        }
        if (!(squares.sum() > 1e-200)) continue;
        add_rows(costs.setZero().data(), squares.data(), candidates.integrals);
        Eigen::Index best = 0;
        logarithms_[cell] += trusted_gain * std::log(costs.minCoeff(&best) / costs[0]);
        shapes_[cell] = candidates.shapes[best];
      }
    });
  }

  /// Of the symmetric matrix that gives the same ellipse.
  static Tensor<Dim> logarithm(const Tensor<Dim>& map) {
    if constexpr (Dim == 1) {
      return Tensor<1>(std::log(std::abs(map[0])));
    } else {
      const Spectrum square(map * map.transpose());
      return square.with(std::log(square.major) / 2,
                         std::log(std::abs(map.determinant())) - std::log(square.major) / 2);
    }
  }

  static Tensor<Dim> exponential(const Tensor<Dim>& tensor) {
    if constexpr (Dim == 1) {
      return Tensor<1>(std::exp(tensor[0]));
    } else {
      const Spectrum spectrum(tensor);
      const Tensor<2> other = Tensor<2>::Identity() - spectrum.axis;
      return std::exp(spectrum.major) * spectrum.axis + std::exp(tensor.trace() - spectrum.major) * other;
    }
  }

  const CurvedMesh<Dim>& mesh_;
  int order_;
  double most_growth_;               // of a size in one pass
  std::vector<Tensor<Dim>> shapes_;  // in the cell's own equilateral frame
  Eigen::ArrayXd logarithms_;        // of the error that each cell would have in that shape
};

}  // namespace ptcfem::detail
