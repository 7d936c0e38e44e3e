#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/fem/fields.hpp"
#include "ptcfem/io/files.hpp"
#include "ptcfem/io/picture/draw_colour_map.hpp"
#include "ptcfem/io/picture/draw_curve.hpp"
#include "ptcfem/io/picture/draw_mesh.hpp"
#include "ptcfem/io/picture/draw_plot.hpp"
#include "ptcfem/io/picture/picture_options.hpp"
#include "ptcfem/io/picture/plot.hpp"
#include "ptcfem/solve/history.hpp"

namespace ptcfem {

template <class>
Series graph(const Solution<1>& u, std::string label) {
  Series curve = detail::graph_of(u, {});
  curve.label = std::move(label);
  return curve;
}

template <class>
void write_svg(const std::filesystem::path& path, const Plot& plot, const PictureOptions& options) {
  detail::draw_plot(plot, options, "x", "y").write(path);
}

template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Fields<Dim>& fields, const PictureOptions& options) {
  const auto& all = fields.solutions();
  detail::Canvas page = detail::draw_solution(all[0].second, all[0].first, options);
  PictureOptions untitled = options;
  untitled.title.clear();
  for (std::size_t f = 1; f < all.size(); ++f)
    page.add_below(detail::draw_solution(all[f].second, all[f].first, untitled));
  for (const auto& [name, value] : fields.unknowns()) {
    const std::string line = detail::message(name, " = ", detail::typeset(value, std::chars_format::general, 7));
    page.text({0, page.new_row(detail::text_width(line))}, "start", detail::xml_text(line));
  }
  page.write(path);
}

template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Solution<Dim>& solution, const PictureOptions& options) {
  write_svg(path, Fields<Dim>(solution), options);
}

template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Mesh<Dim>& mesh, PictureOptions options) {
  if constexpr (Dim == 1) {
    const Series curve = detail::curve_over(mesh, [&](Index c, const auto& add) {
      const Cell<1>& cell = mesh.cells()[c];
      for (const Index end : cell) add(mesh.vertices()[end][0], detail::cell_measure<1>(mesh.vertices(), cell));
    });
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

template <class>
void write_svg(const std::filesystem::path& path, const History& history, PictureOptions options) {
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
