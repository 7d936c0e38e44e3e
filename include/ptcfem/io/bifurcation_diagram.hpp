#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ptcfem/branch/branch.hpp"
#include "ptcfem/io/picture/plot.hpp"

namespace ptcfem {
namespace detail {

/// The value of u that lies furthest from 0; the positive one where both lie about as far.
struct Extreme {
  template <int Dim>
  double operator()(const Solution<Dim>& u) const {
    return -u.min() > 1.02 * u.max() ? u.min() : u.max();
  }
};

/// An empty series for the stretch between two points with so many unstable directions.
inline Series stretch_between(int before, int after) {
  if (before > 0 || after > 0) return {.label = "unstable", .line = Line::dashed, .colour = 0};
  if (before == undecided || after == undecided) return {.label = "undecided", .line = Line::dotted, .colour = 0};
  return {.label = "stable", .colour = 0};
}

/// Adds a series for each stretch of a branch that is stable, unstable or undecided throughout.
template <int Dim>
void add_stretches(Plot& plot, const Branch<Dim>& branch, const std::vector<double>& heights) {
  const auto& points = branch.points;
  for (std::size_t i = 1; i < points.size(); ++i) {
    // The count at a branch point belongs to the branch that it was found on.
    const int before = i == 1 && points[0].kind != PointKind::regular ? 0 : points[i - 1].unstable_directions;
    Series stretch = stretch_between(before, points[i].unstable_directions);
    if (i == 1 || plot.back().line != stretch.line) {
      stretch.x = {points[i - 1].parameter};
      stretch.y = {heights[i - 1]};
      plot.push_back(std::move(stretch));
    }
    plot.back().x.push_back(points[i].parameter);
    plot.back().y.push_back(heights[i]);
  }
}

template <class Height, int Dim>
concept HeightOfPoint = std::invocable < const Height&,
        const Solution<Dim>
& > || std::invocable<const Height&, const PointOnBranch<Dim>&>;

}  // namespace detail

/// The bifurcation diagram of height(solution), or else of height(point), against the parameter: stable parts solid,
/// unstable ones dashed and undecided ones dotted, folds as circles and branch points as squares.
template <int Dim, detail::HeightOfPoint<Dim> Height = detail::Extreme>
Plot bifurcation_diagram(const std::vector<Branch<Dim>>& branches, const Height& height = {}) {
  Plot plot;
  Series folds{.label = "fold", .line = Line::none, .marker = Marker::circle, .colour = 1};
  Series crossings{.label = "branch point", .line = Line::none, .marker = Marker::square, .colour = 2};
  for (const Branch<Dim>& branch : branches) {
    std::vector<double> heights;
    for (const PointOnBranch<Dim>& point : branch.points) {
      if constexpr (std::invocable<const Height&, const Solution<Dim>&>) {
        heights.push_back(height(point.solution));
      } else {
        heights.push_back(height(point));
      }
      if (point.kind == PointKind::regular) continue;
      Series& marks = point.kind == PointKind::fold ? folds : crossings;
      marks.x.push_back(point.parameter);
      marks.y.push_back(heights.back());
    }
    detail::add_stretches(plot, branch, heights);
  }
  if (!folds.x.empty()) plot.push_back(std::move(folds));
  if (!crossings.x.empty()) plot.push_back(std::move(crossings));
  return plot;
}

}  // namespace ptcfem
