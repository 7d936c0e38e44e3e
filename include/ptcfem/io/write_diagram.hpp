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

#include "ptcfem/io/bifurcation_diagram.hpp"
#include "ptcfem/io/files.hpp"
#include "ptcfem/io/write_csv.hpp"
#include "ptcfem/io/write_svg.hpp"

namespace ptcfem {
namespace detail {

/// The headings and the numbers of a System's further fields and unknown constants at a point, each after a comma.
template <int Dim>
std::pair<std::string, std::string> further_columns(const PointOnBranch<Dim>& point) {
  std::pair<std::string, std::string> columns;
  if (!point.result) return columns;
  const auto add = [&](const std::string& name, double value) {
    columns.first += ',' + csv_heading(name);
    columns.second += message(",", value);
  };
  const Fields<Dim> fields = point.result->last_fields();
  for (std::size_t i = 1; i < fields.solutions().size(); ++i) {
    const auto& [name, u] = fields.solutions()[i];
    add(name + "_min", u.min());
    add(name + "_max", u.max());
    add(name + "_integral", u.integral());
  }
  for (const auto& [name, value] : fields.unknowns()) add(name, value);
  return columns;
}

}  // namespace detail

template <int Dim>
void write_svg(const std::filesystem::path& path, const std::vector<Branch<Dim>>& branches,
               const PictureOptions& options) {
  detail::draw_plot(bifurcation_diagram(branches), options, "parameter", "extreme value of u").write(path);
}

template <int Dim>
void write_svg(const std::filesystem::path& path, const Branch<Dim>& branch, const PictureOptions& options) {
  write_svg(path, std::vector{branch}, options);
}

template <int Dim>
void write_csv(const std::filesystem::path& path, const std::vector<Branch<Dim>>& branches, std::string_view note) {
  const auto first =
      std::find_if(branches.begin(), branches.end(), [](const auto& one) { return !one.points.empty(); });
  const std::string headings = first == branches.end() ? "" : detail::further_columns(first->points[0]).first;
  detail::CsvFile file(path,
                       "branch,parameter,min,max,integral,l2_norm,unstable_directions,kind,multiplicity,vertices,"
                       "estimate,parameter_error,status" +
                           headings,
                       note);
  int number = 0;
  for (const Branch<Dim>& branch : branches) {
    ++number;
    for (const PointOnBranch<Dim>& point : branch.points) {
      const Solution<Dim>& u = point.solution;
      const auto [own_headings, further] = detail::further_columns(point);
      if (own_headings != headings)
        throw std::invalid_argument("these branches have different fields; write each to a file of its own");
      file.row(number, point.parameter, u.min(), u.max(), u.integral(), u.l2_norm(), point.unstable_directions,
               to_string(point.kind), point.multiplicity, u.mesh().vertex_count(), point.estimate,
               point.parameter_error, to_string(point.status) + further);
    }
  }
  file.commit();
}

template <int Dim>
void write_csv(const std::filesystem::path& path, const Branch<Dim>& branch, std::string_view note) {
  write_csv(path, std::vector{branch}, note);
}

}  // namespace ptcfem
