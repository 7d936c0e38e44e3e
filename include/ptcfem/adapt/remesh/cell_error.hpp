#pragma once

#include <array>

#include "ptcfem/adapt/metric_model.hpp"

namespace ptcfem::detail {

/// ∫ |∇(u − Iu)|² over the triangle pab, up to a constant factor, for a quadratic u. Unlike the lengths of the edges it
/// knows that a saddle likes other triangles than a bowl, and that stretched cells must not have flat angles.
class CellError {
 public:
  CellError(const Point<2>& p, const Point<2>& a, const Point<2>& b, const Tensor<2>& hessian)
      : edges_{a - p, b - a, p - b},
        slopes_{hessian * edges_[0], hessian * edges_[1], hessian * edges_[2]},
        bends_{edges_[0].dot(slopes_[0]), edges_[1].dot(slopes_[1]), edges_[2].dot(slopes_[2])},
        area_(cross(edges_[2], edges_[0])),
        form_(gradient_error_form(edges_, bends_)) {}

  [[nodiscard]] double value() const { return form_ / area_; }
  /// Twice the signed area.
  [[nodiscard]] double area() const { return area_; }

  /// The gradient of value() with respect to p, times area().
  [[nodiscard]] Point<2> force() const {
    const auto& [e0, e1, e2] = edges_;
    const auto& [d0, d1, d2] = bends_;
    const double squared_edges = e0.squaredNorm() + e1.squaredNorm() + e2.squaredNorm();
    const double by_d0 = 2 * squared_edges * d0 + 4 * e0.dot(d1 * e1 + d2 * e2);
    const double by_d2 = 2 * squared_edges * d2 + 4 * e2.dot(d1 * e1 + d0 * e0);
    return (2 * (d0 * d0 + d1 * d1 + d2 * d2) - 4 * d0 * d2) * (e2 - e0) + 4 * d1 * (d2 - d0) * e1 +
           2 * (by_d2 * slopes_[2] - by_d0 * slopes_[0]) - value() * Point<2>(-e1[1], e1[0]);
  }

 private:
  std::array<Point<2>, 3> edges_;
  std::array<Point<2>, 3> slopes_;  // H e
  std::array<double, 3> bends_;     // e·H e
  double area_;
  double form_;
};

}  // namespace ptcfem::detail
