#pragma once

#include <algorithm>
#include <filesystem>
#include <limits>
#include <vector>

#include "ptcfem/fem/solution.hpp"
#include "ptcfem/io/picture/draw_colour_map.hpp"
#include "ptcfem/io/picture/draw_mesh.hpp"
#include "ptcfem/io/picture/draw_plot.hpp"
#include "ptcfem/io/picture/picture_options.hpp"
#include "ptcfem/io/picture/plot.hpp"
#include "ptcfem/solve/history.hpp"

namespace ptcfem {
namespace detail {

/// The curve through height(cell, vertex) from left to right, with gaps where the domain has them.
template <class Height>
Series curve_over(const Mesh<1>& mesh, const Height& height) {
  const auto x = [&](Index vertex) { return mesh.vertices()[vertex][0]; };
  std::vector<Cell<1>> cells = mesh.cells();
  std::sort(cells.begin(), cells.end(), [&](const Cell<1>& a, const Cell<1>& b) { return x(a[0]) < x(b[0]); });
  Series curve;
  for (const Cell<1>& cell : cells) {
    if (!curve.x.empty() && curve.x.back() != x(cell[0])) {
      curve.x.push_back(x(cell[0]));
      curve.y.push_back(std::numeric_limits<double>::quiet_NaN());
    }
    for (const Index vertex : cell) {
      curve.x.push_back(x(vertex));
      curve.y.push_back(height(cell, vertex));
    }
  }
  return curve;
}

}  // namespace detail

/// Draws curves, with a legend for those that have a label.
inline void write_svg(const std::filesystem::path& path, const Plot& plot, const PictureOptions& options = {}) {
  detail::draw_plot(plot, options, "x", "y").write(path);
}

/// Draws a solution: a curve in 1D, a colour map in 2D.
template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Solution<Dim>& solution, const PictureOptions& options = {}) {
  if constexpr (Dim == 1) {
    const auto value = [&](const Cell<1>&, Index vertex) { return solution.values()[vertex]; };
    detail::draw_plot({detail::curve_over(solution.mesh(), value)}, options, "x", "u").write(path);
  } else {
    detail::draw_colour_map(solution, options).write(path);
  }
}

/// Draws a mesh: its edges in 2D, and the lengths of its cells on a logarithmic axis in 1D.
template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Mesh<Dim>& mesh, PictureOptions options = {}) {
  if constexpr (Dim == 1) {
    const auto length = [&](const Cell<1>& cell, Index) { return detail::cell_measure<1>(mesh.vertices(), cell); };
    const Series curve = detail::curve_over(mesh, length);
    const auto [shortest, longest] = std::minmax_element(curve.y.begin(), curve.y.end());
    options.y.logarithmic = true;
    if (*longest < 2 * *shortest && !options.y.low && !options.y.high) {  // or rounding errors would fill the frame
      options.y.low = *shortest / 4;
      options.y.high = *longest * 4;
    }
    detail::draw_plot({curve}, options, "x", "cell length").write(path);
  } else {
    detail::draw_mesh(mesh, options).write(path);
  }
}

/// Draws the estimate and its two parts against the number of vertices, or against the step if the mesh never changed.
inline void write_svg(const std::filesystem::path& path, const History& history, PictureOptions options = {}) {
  const bool adapted = std::any_of(history.begin(), history.end(),
                                   [&](const StepRecord& step) { return step.vertices != history[0].vertices; });
  Plot plot{{.label = "linearisation", .line = Line::dashed, .marker = Marker::square, .colour = 1},
            {.label = "discretisation", .line = Line::dashed, .colour = 2},
            {.label = "estimate", .marker = Marker::circle, .colour = 0}};
  int number = 0;
  for (const StepRecord& step : history) {
    ++number;
    for (Series& series : plot) series.x.push_back(adapted ? step.vertices : number);
    plot[0].y.push_back(step.linearisation);
    plot[1].y.push_back(step.discretisation);
    plot[2].y.push_back(step.estimate());
  }
  options.x.logarithmic = options.x.logarithmic || adapted;
  options.y.logarithmic = true;
  detail::draw_plot(plot, options, adapted ? "vertices" : "step", "estimated error").write(path);
}

}  // namespace ptcfem
