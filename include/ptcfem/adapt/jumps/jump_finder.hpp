#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/mesh/bounding_box.hpp"
#include "ptcfem/mesh/mesh.hpp"
#include "ptcfem/mesh/rounding.hpp"
#include "ptcfem/problem/sampler.hpp"

namespace ptcfem::detail {

/// Finds where a formula jumps along a path, to rounding. It looks only within the bounding box of a mesh.
template <int Dim>
class JumpFinder {
 public:
  JumpFinder(Formula<Dim> formula, const Mesh<Dim>& mesh) : formula_(std::move(formula)), box_(bounding_box(mesh)) {}

  /// The rounding error of a coordinate.
  [[nodiscard]] double rounding() const { return machine_epsilon * box_.reach().maxCoeff(); }

  /// How far rounding may put a point from the line of jumps that it was found on.
  [[nodiscard]] double blur() const { return 64 * rounding(); }

  [[nodiscard]] Point<Dim> clamp(const Point<Dim>& x) const { return x.cwiseMax(box_.low).cwiseMin(box_.high); }

  /// The jumps on path(t) for t from 0 to 1, in order: at most one in each of so many equal steps.
  template <class Path>
  [[nodiscard]] std::vector<Point<Dim>> along(const Path& path, Index steps) const {
    std::vector<Point<Dim>> found;
    if (!formula_.depends_on_x) return found;
    Block<Dim> block;
    const Index runs = 1 + (steps - 1) / (Block<Dim>::capacity - 1);
    const Index count = std::max<Index>(3, 1 + (steps - 1) / runs);
    const double step = 1.0 / (runs * count);
    for (Index first = 0; first < runs * count; first += count) {
      sample([&](Index i) { return path((first + i) * step); }, count + 1, block);
      const auto rise = [&](Index i) { return block.value[i + 1] - block.value[i]; };
      double noise = 0;
      for (Index i = 0; i < count; ++i) {
        const double expected = (rise(i == 0 ? 1 : i - 1) + rise(i + 1 == count ? i - 1 : i + 1)) / 2;
        if (rise(i) == 0 || std::abs(rise(i) - expected) <= least_jump * std::abs(block.value[i]) + noise) continue;
        const auto jump = narrow(path, (first + i) * step, (first + i + 1) * step, noise);
        if (jump && (found.empty() || (*jump - found.back()).norm() > least_gap * rounding())) found.push_back(*jump);
      }
    }
    return found;
  }

  [[nodiscard]] std::vector<Point<Dim>> between(const Point<Dim>& a, const Point<Dim>& b, Index steps) const {
    return along([&](double t) -> Point<Dim> { return a + t * (b - a); }, steps);
  }

  /// The jump nearest to x on the way from x − reach to x + reach. The search widens, so that the two sides of a thin
  /// strip do not hide each other.
  [[nodiscard]] std::optional<Point<Dim>> nearest(const Point<Dim>& x, const Point<Dim>& reach) const {
    std::optional<Point<Dim>> best;
    for (const double share : {0x1p-24, 0x1p-12, 0x1p-8, 0x1p-4, 1.0}) {
      const Point<Dim> part = std::max(share, blur() / reach.norm()) * reach;
      for (const Point<Dim>& jump : between(x - part, x + part, 5)) {
        if (!best || (jump - x).norm() < (*best - x).norm()) best = jump;
      }
      if (best) break;
    }
    return best;
  }

 private:
  static constexpr double least_gap = 16;      // roundings between two jumps; closer ones are one, found from two steps
  static constexpr double most_wobble = 0.75;  // of a jump, in the values beside it; noise wobbles by all of it
  static constexpr double noise_margin = 16;   // over the one step of noise that has been seen
  static constexpr double least_jump = 1e-4;   // of the value beside it

  template <class Points>
  void sample(const Points& point, Index count, Block<Dim>& block) const {
    std::array<bool, Block<Dim>::capacity> is_outside;
    for (Index i = 0; i < count; ++i) {
      const Point<Dim> x = point(i);
      block.x[i] = clamp(x);
      block.u[i] = 0;
      is_outside[i] = block.x[i] != x;
    }
    formula_.evaluate(count, block.x.data(), block.u.data(), block.value.data(), block.slope.data());
    for (Index i = 0; i < count; ++i) {
      if (is_outside[i] || !std::isfinite(block.value[i])) block.value[i] = std::numeric_limits<double>::quiet_NaN();
    }
  }

  /// Keeps to the quarter of the interval whose rise stands out most. Only at a jump does that excess stay as it is
  /// all the way down to rounding; in a smooth layer, however steep, it fades. Where a formula cancels to its
  /// rounding errors it stays too, but the values beside it do not. That raises `noise`.
  template <class Path>
  [[nodiscard]] std::optional<Point<Dim>> narrow(const Path& path, double start, double end, double& noise) const {
    Block<Dim> block;
    std::array<double, 4> earlier{};  // the excess in the last rounds
    for (int round = 0;; ++round) {
      const double width = (end - start) / 4;
      const std::array t{start, start + width, start + 2 * width, start + 3 * width, end};
      sample([&](Index i) { return path(t[i]); }, 5, block);
      std::array<double, 4> rises{};
      for (int i = 0; i < 4; ++i) {
        if (const double rise = block.value[i + 1] - block.value[i]; !std::isnan(rise)) rises[i] = rise;
      }
      const auto [least, most] = std::minmax_element(rises.begin(), rises.end());
      const double median = (std::min(std::max(rises[0], rises[1]), std::max(rises[2], rises[3])) +
                             std::max(std::min(rises[0], rises[1]), std::min(rises[2], rises[3]))) /
                            2;
      const auto at = (*most - median > median - *least ? most : least) - rises.begin();
      const double excess = std::abs(rises[at] - median);
      const double before = std::exchange(earlier[round % 4], excess);
      if (!(excess > least_jump * std::abs(block.value[at]))) return std::nullopt;
      start = t[at];
      end = t[at + 1];
      if ((block.x[at + 1] - block.x[at]).norm() > rounding() && width > machine_epsilon * end) continue;
      if (!(excess > before / 4)) return std::nullopt;
      if (stays_at(block.value[at], most_wobble * excess, path, start, -width) &&
          stays_at(block.value[at + 1], most_wobble * excess, path, end, width))
        return block.x[at + 1];
      noise = noise_margin * excess;
      return std::nullopt;
    }
  }

  /// Whether the formula keeps a value some way on from t, where rounding no longer blurs a jump.
  template <class Path>
  [[nodiscard]] bool stays_at(double level, double tolerance, const Path& path, double t, double step) const {
    constexpr Index count = 12;
    constexpr double apart = 1e4;  // steps
    Block<Dim> block;
    sample([&](Index i) { return path(t + (i + 1) * apart * step); }, count, block);
    const auto differs = [&](double value) { return std::abs(value - level) > tolerance; };
    return std::none_of(block.value.begin(), block.value.begin() + count, differs);
  }

  Formula<Dim> formula_;
  BoundingBox<Dim> box_;
};

}  // namespace ptcfem::detail
