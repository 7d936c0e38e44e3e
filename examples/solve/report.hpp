#pragma once

// What ptcfem-solve prints and writes.

#include <algorithm>
#include <cctype>
#include <cmath>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "ptcfem/ptcfem.hpp"

namespace cli {

/// The figures of one solution. Those that a failed run lacks are NaN.
struct Report {
  static constexpr double none = std::numeric_limits<double>::quiet_NaN();

  std::string status;
  ptcfem::Index vertices = 0;
  double estimate = none;
  double min = none;
  double max = none;
  double integral = none;
  std::vector<double> probes = {};

  template <int Dim>
  void measure(const ptcfem::Solution<Dim>& solution, const std::vector<ptcfem::Point<Dim>>& points) {
    min = solution.min();
    max = solution.max();
    integral = solution.integral();
    probes.clear();
    for (const ptcfem::Point<Dim>& point : points) probes.push_back(solution(point));
  }
};

/// JSON has neither NaN nor infinity.
inline std::string json(double number) { return std::isfinite(number) ? ptcfem::detail::message(number) : "null"; }

template <class Item>
std::string json(const std::vector<Item>& items) {
  std::string text;
  for (const Item& item : items) text += (text.empty() ? "" : ", ") + json(item);
  return '[' + text + ']';
}

/// The members of a JSON object, without its braces.
inline std::string json_members(const Report& report) {
  return ptcfem::detail::message(R"("status": ")", report.status, R"(", "vertices": )", report.vertices,
                                 R"(, "estimate": )", json(report.estimate), R"(, "min": )", json(report.min),
                                 R"(, "max": )", json(report.max), R"(, "integral": )", json(report.integral),
                                 R"(, "probes": )", json(report.probes));
}

inline std::string json(const Report& report) { return '{' + json_members(report) + '}'; }

inline void print_table(std::ostream& out, const Report& report, const Arguments::Texts& probe_names) {
  const auto row = [&](std::string name, double value) {
    name.resize(std::max<std::size_t>(name.size() + 1, 10), ' ');
    if (!std::isnan(value)) out << name << value << '\n';
  };
  out << "status    " << report.status << "\nvertices  " << report.vertices << '\n';
  out.precision(3);
  row("estimate", report.estimate);
  out.precision(8);
  row("min", report.min);
  row("max", report.max);
  row("integral", report.integral);
  for (std::size_t i = 0; i < probe_names.size(); ++i) row("u(" + probe_names[i] + ')', report.probes[i]);
}

inline std::string ending(const std::filesystem::path& path) {
  std::string text = path.extension().string();
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

/// Throws now what would otherwise waste the solve.
inline void check_output(const std::string& path, const Arguments& given) {
  const auto formats = {".vtu", ".svg", ".csv", ".msh"};
  if (std::find(formats.begin(), formats.end(), ending(path)) == formats.end()) {
    throw std::invalid_argument("--out: \"" + path + "\" names no format; end it with .vtu, .svg, .csv or .msh");
  }
  std::error_code absent;
  if (given.mesh && std::filesystem::equivalent(path, *given.mesh, absent)) {
    throw std::invalid_argument("--out: \"" + path + "\" is the input mesh; choose another name");
  }
  ptcfem::detail::check_writable(path);
}

/// A note marks the file in a way that its format allows.
template <int Dim>
void write(const std::string& path, const ptcfem::Solution<Dim>& solution, const std::string& note) {
  const std::string format = ending(path);
  if (format == ".vtu") ptcfem::write_vtu(path, solution, note);
  if (format == ".svg") ptcfem::write_svg(path, solution, {.title = note});
  if (format == ".csv") ptcfem::write_csv(path, solution, note);
  if (format == ".msh") ptcfem::save(path, solution, note);
}

}  // namespace cli
