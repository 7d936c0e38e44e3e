#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "ptcfem/adapt/metric_field.hpp"
#include "ptcfem/adapt/remesh/half_edges.hpp"

namespace ptcfem::detail {

/// Where a vertex may go.
enum class Freedom : std::uint8_t { anywhere, along_facets, fixed, removed };

/// A vertex of the mesh in the making, with the metric there.
struct Site {
  Point<2> position;
  Point<2> across;       ///< the rows of S in its own axes: the direction of the wanted cell's width, over that width,
  Point<2> along;        ///< and the same for its length
  double convexity = 1;  ///< see Metric
  Index host = absent;   ///< the cell of the old mesh that holds it
  Index edge = absent;   ///< a half-edge that starts here
  Freedom freedom = Freedom::anywhere;

  /// A vector in units of the wanted cell. The map keeps orientations.
  [[nodiscard]] Point<2> scaled(const Point<2>& vector) const { return {across.dot(vector), along.dot(vector)}; }
  /// The inverse of `scaled`.
  [[nodiscard]] Point<2> unscaled(const Point<2>& vector) const {
    return across * (vector[0] / across.squaredNorm()) + along * (vector[1] / along.squaredNorm());
  }
  /// det S.
  [[nodiscard]] double density() const { return cross(across, along); }

  /// Takes exp(log S), with no size below 1/most_stretch.
  void set_metric(const Metric<2>& metric, double most_stretch) {
    const Tensor<2>& log = metric.log_stretch;
    const double mean = log.trace() / 2;
    const double skew = (log(0, 0) - log(1, 1)) / 2;
    const double radius = std::sqrt(skew * skew + log(0, 1) * log(0, 1));
    Point<2> axis = skew >= 0 ? Point<2>(skew + radius, log(0, 1)) : Point<2>(log(0, 1), radius - skew);
    axis = radius > 1e-9 ? Point<2>(axis / axis.norm()) : Point<2>::UnitX();
    across = std::min(std::exp(mean + radius), most_stretch) * axis;
    along = std::min(std::exp(mean - radius), most_stretch) * Point<2>(-axis[1], axis[0]);
    convexity = metric.convexity;
  }
};

/// The length of an edge in the metric. Sizes vary geometrically along it, which gives the logarithmic mean of what
/// its ends measure; this is Carlson's close bound on that mean.
inline double metric_length(const Site& a, const Site& b) {
  const Point<2> edge = b.position - a.position;
  const double at_a = a.scaled(edge).squaredNorm();
  const double at_b = b.scaled(edge).squaredNorm();
  const double geometric = std::sqrt(at_a * at_b);
  return std::sqrt((at_a + at_b + 4 * geometric) / 6);
}

}  // namespace ptcfem::detail
