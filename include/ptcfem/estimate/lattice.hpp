#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "ptcfem/fem/quadrature.hpp"
#include "ptcfem/fem/simplex.hpp"

namespace ptcfem::detail {

/// Points that cover a domain evenly. In 2D they form a hexagonal lattice, which is the same for every mesh and leaves
/// no disc of radius 0.62·√share empty. It is turned, so as not to keep step with periodic data.
template <int Dim>
class Lattice {
 public:
  /// Each point stands for the measure `share`.
  Lattice(const Point<Dim>& origin, double share) : origin_(origin), share_(share) {
    if constexpr (Dim == 2) {
      const double spacing = std::sqrt(2 * share / std::numbers::sqrt3);
      const auto step = [&](double angle) { return Point<2>(spacing * std::cos(angle), spacing * std::sin(angle)); };
      along_ = step(0.3);
      across_ = step(0.3 + std::numbers::pi / 3);
      origin_ += 0.37 * along_ + 0.21 * across_;
    }
  }

  /// Calls visit(barycentric) for each point in cell number `c`.
  template <class Visit>
  void for_points(const Simplex<Dim>& simplex, Index c, const Visit& visit) const {
    if constexpr (Dim == 2) {
      if (visit_rows(simplex, visit)) return;
    }
    // A cell smaller than one point's share gets a point with the matching probability.
    const auto count = static_cast<Index>(simplex.measure / share_ + scattered_point<1>(c)[0]);
    for (Index i = 0; i < count; ++i) visit(scattered_point<Dim>(std::int64_t{c} + i));
  }

 private:
  static constexpr double most_rows = 20'000;

  /// Declines a cell that is very much longer than a round domain of this measure, as most of its rows are empty.
  template <class Visit>
  bool visit_rows(const Simplex<2>& simplex, const Visit& visit) const {
    Corners<2> columns;
    Corners<2> rows;
    for (int k = 0; k < 3; ++k) {
      const Point<2> x = (simplex.corners[k] - origin_) * (1 / share_);
      columns[k] = x[0] * across_[1] - x[1] * across_[0];
      rows[k] = along_[0] * x[1] - along_[1] * x[0];
    }
    const auto [left, right] = std::minmax({columns[0], columns[1], columns[2]});
    const auto [bottom, top] = std::minmax({rows[0], rows[1], rows[2]});
    if (!(top - bottom < most_rows && std::abs(top) + std::abs(right) < 1e15)) return false;

    for (auto row = static_cast<std::int64_t>(std::ceil(bottom)); static_cast<double>(row) <= top; ++row) {
      // Along the row, hat function k is start[k] + slope[k]·t, where t counts columns from that of corner 0.
      Corners<2> start{1, 0, 0};
      Corners<2> slope;
      double low = left - columns[0];
      double high = right - columns[0];
      for (int k = 0; k < 3; ++k) {
        start[k] += simplex.hat_gradient(k).dot(across_) * (static_cast<double>(row) - rows[0]);
        slope[k] = simplex.hat_gradient(k).dot(along_);
        if (slope[k] > 0) low = std::max(low, -start[k] / slope[k]);
        if (slope[k] < 0) high = std::min(high, -start[k] / slope[k]);
      }
      const double first = std::ceil(columns[0] + low) - columns[0];
      for (Index i = 0; first + i <= high; ++i) {
        const auto hat = [&](int k) { return std::max(start[k] + slope[k] * (first + i), 0.0); };
        visit(Corners<2>{1 - hat(1) - hat(2), hat(1), hat(2)});
      }
    }
    return true;
  }

  Point<Dim> origin_;
  double share_;
  Point<Dim> along_ = Point<Dim>::Zero();   // from one point of a row to the next
  Point<Dim> across_ = Point<Dim>::Zero();  // and to the next row
};

}  // namespace ptcfem::detail
