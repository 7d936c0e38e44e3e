#pragma once

#include <array>
#include <cmath>
#include <limits>

#include "ptcfem/mesh/rounding.hpp"

namespace ptcfem::detail {

/// A sum of up to twelve doubles without rounding, held as parts that do not overlap, the smallest first.
class ExactSum {
 public:
  void add_product(double a, double b) {
    const double rounded = std::fma(a, b, 0.0);  // a plain product might be fused into the sums
    add(rounded);
    add(std::fma(a, b, -rounded));
  }

  [[nodiscard]] int sign() const {
    for (int i = count_ - 1; i >= 0; --i) {
      if (parts_[i] != 0) return parts_[i] > 0 ? 1 : -1;
    }
    return 0;
  }

 private:
  void add(double carry) {
    for (int i = 0; i < count_; ++i) {
      const double sum = carry + parts_[i];
      const double taken = sum - carry;
      parts_[i] = (carry - (sum - taken)) + (parts_[i] - taken);  // the rounding error of the sum (Knuth)
      carry = sum;
    }
    parts_[count_++] = carry;
  }

  std::array<double, 12> parts_{};
  int count_ = 0;
};

/// 1 if c lies left of the line from a to b, −1 if right, 0 if on it. Exact unless a product under- or overflows.
inline int orientation(const Point<2>& a, const Point<2>& b, const Point<2>& c) {
  const double plus = (b[0] - a[0]) * (c[1] - a[1]);
  const double minus = (b[1] - a[1]) * (c[0] - a[0]);
  if (std::abs(plus - minus) > 4 * machine_epsilon * (std::abs(plus) + std::abs(minus))) return plus > minus ? 1 : -1;
  ExactSum area;
  const auto add_cross = [&](const Point<2>& p, const Point<2>& q) {
    area.add_product(p[0], q[1]);
    area.add_product(-p[1], q[0]);
  };
  add_cross(a, b);
  add_cross(b, c);
  add_cross(c, a);
  return area.sign();
}

/// Whether x lies inside the circle through the counter-clockwise a, b and c, beyond all doubt from rounding. Flips
/// that rest on this are valid and come to an end; where it is in doubt, both diagonals are equally good.
inline bool surely_in_circle(const Point<2>& a, const Point<2>& b, const Point<2>& c, const Point<2>& x) {
  const std::array<Point<2>, 3> rays{a - x, b - x, c - x};
  double determinant = 0;
  double magnitude = 0;
  for (int i = 0; i < 3; ++i) {
    const Point<2>& p = rays[(i + 1) % 3];
    const Point<2>& q = rays[(i + 2) % 3];
    determinant += rays[i].squaredNorm() * cross(p, q);
    magnitude += rays[i].squaredNorm() * (std::abs(p[0] * q[1]) + std::abs(p[1] * q[0]));
  }
  return determinant > 8 * machine_epsilon * magnitude + std::numeric_limits<double>::min();
}

}  // namespace ptcfem::detail
