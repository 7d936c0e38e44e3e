#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ptcfem/branch/branch.hpp"
#include "ptcfem/io/write_csv.hpp"
#include "ptcfem/io/write_svg.hpp"

namespace ptcfem {
namespace detail {

/// The value of u that lies furthest from 0; the positive one where both lie about as far.
struct Extreme {
  template <int Dim>
  double operator()(const Solution<Dim>& u) const {
    return -u.min() > 1.02 * u.max() ? u.min() : u.max();
  }
};

/// Adds a series for each stretch of a branch that is stable, or unstable, throughout.
template <int Dim>
void add_stretches(Plot& plot, const Branch<Dim>& branch, const std::vector<double>& heights) {
  const auto& points = branch.points;
  for (std::size_t i = 1; i < points.size(); ++i) {
    // The count at a branch point belongs to the branch that it was found on.
    const int before = i == 1 && points[0].kind != PointKind::regular ? 0 : points[i - 1].unstable_directions;
    const bool is_stable = before == 0 && points[i].unstable_directions == 0;
    const Line line = is_stable ? Line::solid : Line::dashed;
    if (i == 1 || plot.back().line != line) {
      plot.push_back(
          {{points[i - 1].parameter}, {heights[i - 1]}, is_stable ? "stable" : "unstable", line, Marker::none, 0});
    }
    plot.back().x.push_back(points[i].parameter);
    plot.back().y.push_back(heights[i]);
  }
}

}  // namespace detail

/// The bifurcation diagram of height(solution) against the parameter: stable parts solid, unstable ones dashed, folds
/// as circles and branch points as squares.
template <int Dim, std::invocable<const Solution<Dim>&> Height = detail::Extreme>
Plot bifurcation_diagram(const std::vector<Branch<Dim>>& branches, const Height& height = {}) {
  Plot plot;
  Series folds{.label = "fold", .line = Line::none, .marker = Marker::circle, .colour = 1};
  Series crossings{.label = "branch point", .line = Line::none, .marker = Marker::square, .colour = 2};
  for (const Branch<Dim>& branch : branches) {
    std::vector<double> heights;
    for (const PointOnBranch<Dim>& point : branch.points) {
      heights.push_back(height(point.solution));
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

/// Draws the bifurcation diagram of the value of u that lies furthest from 0.
template <int Dim>
void write_svg(const std::filesystem::path& path, const std::vector<Branch<Dim>>& branches,
               const PictureOptions& options = {}) {
  detail::draw_plot(bifurcation_diagram(branches), options, "parameter", "extreme value of u").write(path);
}

/// The same, of one branch.
template <int Dim>
void write_svg(const std::filesystem::path& path, const Branch<Dim>& branch, const PictureOptions& options = {}) {
  write_svg(path, std::vector{branch}, options);
}

/// Writes a row per point; the branches are numbered from 1. A note adds the column `note`.
template <int Dim>
void write_csv(const std::filesystem::path& path, const std::vector<Branch<Dim>>& branches,
               std::string_view note = {}) {
  detail::CsvFile file(path,
                       "branch,parameter,min,max,integral,l2_norm,unstable_directions,kind,multiplicity,vertices,"
                       "estimate,parameter_error,status",
                       note);
  int number = 0;
  for (const Branch<Dim>& branch : branches) {
    ++number;
    for (const PointOnBranch<Dim>& point : branch.points) {
      const Solution<Dim>& u = point.solution;
      file.row(number, point.parameter, u.min(), u.max(), u.integral(), u.l2_norm(), point.unstable_directions,
               to_string(point.kind), point.multiplicity, u.mesh().vertex_count(), point.estimate,
               point.parameter_error, to_string(point.status));
    }
  }
  file.commit();
}

/// The same, of one branch.
template <int Dim>
void write_csv(const std::filesystem::path& path, const Branch<Dim>& branch, std::string_view note = {}) {
  write_csv(path, std::vector{branch}, note);
}

}  // namespace ptcfem
