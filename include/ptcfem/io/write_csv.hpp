#pragma once

#include <algorithm>
#include <filesystem>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "ptcfem/io/escape.hpp"
#include "ptcfem/io/files.hpp"
#include "ptcfem/io/nodal_grid.hpp"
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

/// A name in a header: bare if it is a plain word, and else quoted.
inline std::string csv_heading(const std::string& name) {
  const auto is_plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
  };
  return std::all_of(name.begin(), name.end(), is_plain) ? name : csv_field(name);
}

}  // namespace detail

template <int Dim>
requires Dimension<Dim>
void write_csv(const std::filesystem::path& path, const Fields<Dim>& fields, std::string_view note) {
  const detail::NodalGrid<Dim> grid(fields);
  std::string header = Dim == 1 ? "x" : "x,y";
  std::string unknowns;
  for (const auto& field : fields.solutions()) header += ',' + detail::csv_heading(field.first);
  for (const auto& [name, value] : fields.unknowns()) {
    header += ',' + detail::csv_heading(name);
    unknowns += detail::message(",", value);
  }
  std::vector<Index> order(grid.points.size());
  std::iota(order.begin(), order.end(), 0);
  if (Dim == 1)
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return grid.points[a][0] < grid.points[b][0]; });
  detail::CsvFile file(path, header, note);
  for (const Index node : order) {
    std::string row = detail::message(grid.points[node][0]);
    if constexpr (Dim == 2) row += detail::message(",", grid.points[node][1]);
    for (const std::vector<double>& field : grid.values) row += detail::message(",", field[node]);
    file.row(row += unknowns);
  }
  file.commit();
}

template <int Dim>
requires Dimension<Dim>
void write_csv(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note) {
  write_csv(path, Fields<Dim>(solution), note);
}

template <class>
void write_csv(const std::filesystem::path& path, const History& history, std::string_view note) {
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
