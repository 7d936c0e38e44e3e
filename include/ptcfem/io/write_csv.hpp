#pragma once

#include <algorithm>
#include <filesystem>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "ptcfem/fem/solution.hpp"
#include "ptcfem/io/escape.hpp"
#include "ptcfem/io/output_file.hpp"
#include "ptcfem/solve/history.hpp"

namespace ptcfem {
namespace detail {

/// A table with a header. A note becomes a last column, so that the file stays plain CSV.
class CsvFile {
 public:
  CsvFile(const std::filesystem::path& path, std::string_view header, std::string_view note = {})
      : file_(path), row_end_(note.empty() ? "\n" : message(",", csv_field(note), "\n")) {
    file_.write(header, note.empty() ? "\n" : ",note\n");
  }

  /// Texts from users go through csv_field first.
  template <class First, class... Rest>
  void row(const First& first, const Rest&... rest) {
    file_.write(first);
    (file_.write(",", rest), ...);
    file_.write(row_end_);
  }

  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  std::string row_end_;
};

}  // namespace detail

/// Writes a row per vertex: `x,u` from left to right in 1D, `x,y,u` in 2D. A note adds the column `note`.
template <int Dim>
requires Dimension<Dim>
void write_csv(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note = {}) {
  const std::vector<Point<Dim>>& x = solution.mesh().vertices();
  detail::CsvFile file(path, Dim == 1 ? "x,u" : "x,y,u", note);
  if constexpr (Dim == 1) {
    std::vector<Index> order(x.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return x[a][0] < x[b][0]; });
    for (const Index v : order) file.row(x[v][0], solution.values()[v]);
  } else {
    for (Index v = 0; v < solution.mesh().vertex_count(); ++v) file.row(x[v][0], x[v][1], solution.values()[v]);
  }
  file.commit();
}

/// Writes a row per accepted step. A note adds the column `note`.
inline void write_csv(const std::filesystem::path& path, const History& history, std::string_view note = {}) {
  detail::CsvFile file(
      path, "step,vertices,step_size,linearisation,discretisation,estimate,rejections,linear_iterations,seconds", note);
  int number = 0;
  for (const StepRecord& step : history) {
    file.row(++number, step.vertices, step.step_size, step.linearisation, step.discretisation, step.estimate(),
             step.rejections, step.linear_iterations, step.seconds);
  }
  file.commit();
}

}  // namespace ptcfem
