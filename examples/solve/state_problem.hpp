#pragma once

// From the texts of the flags to a ptcfem::Problem and its options.

#include <cmath>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "arguments.hpp"
#include "formula.hpp"
#include "ptcfem/ptcfem.hpp"
#include "split.hpp"

namespace cli {

using ptcfem::detail::message;

/// A formula as one of the library's bulk functions.
template <int Dim>
class BulkFormula {
 public:
  BulkFormula(Formula formula, double parameter) : formula_(std::move(formula)), parameter_(parameter) {
    if (const auto value = constant(); value && !std::isfinite(*value)) {
      throw std::invalid_argument(message("the value is ", *value, "; it must be finite"));
    }
  }

  /// The value, if it is the same everywhere.
  [[nodiscard]] std::optional<double> constant() const {
    if (depends_on_u() || depends_on_x()) return std::nullopt;
    return formula_.evaluate({{{}, {}, {}, {&parameter_, 0}}}).value;
  }
  [[nodiscard]] bool depends_on_u() const { return formula_.uses('u'); }
  [[nodiscard]] bool depends_on_x() const { return formula_.uses('x') || formula_.uses('y'); }

  void evaluate(std::span<const ptcfem::Point<Dim>> x, std::span<const double> u, std::span<double> values,
                std::span<double> slopes) const {
    static_assert(sizeof(ptcfem::Point<Dim>) == Dim * sizeof(double));
    if (x.empty()) return;
    Variables variables = {{{u.data()}, {}, {}, {&parameter_, 0}}};
    for (int axis = 0; axis < Dim; ++axis) variables[1 + axis] = {x.front().data() + axis, Dim};
    formula_.evaluate(static_cast<int>(x.size()), variables, values.data(), slopes.data());
  }

 private:
  Formula formula_;
  double parameter_;
};

/// Parses each formula and reads each file once, however many values of p the problem is stated for.
template <int Dim>
class Sources {
 public:
  BulkFormula<Dim> formula(const std::string& text, bool may_use_u) {
    std::string allowed(variable_names.substr(0, 1 + Dim).substr(may_use_u ? 0 : 1));
    if (parameter) allowed += 'p';
    const Formula& parsed = formulas_.try_emplace({text, may_use_u}, text, allowed).first->second;
    uses_parameter = uses_parameter || parsed.uses('p');
    return {parsed, parameter.value_or(0)};
  }

  const ptcfem::Solution<Dim>& restart(const std::string& path) {
    return restart_ ? *restart_ : restart_.emplace(ptcfem::load<Dim>(path));
  }

  std::optional<double> parameter;  // without it, no formula may use p
  bool uses_parameter = false;

 private:
  std::map<std::pair<std::string, bool>, Formula> formulas_;
  std::optional<ptcfem::Solution<Dim>> restart_;
};

/// Any constant formula, such as 1/3 or 2*pi.
inline double number(const std::string& text) {
  const double value = Formula(text, "").constant();
  if (!std::isfinite(value)) throw std::invalid_argument(message(text, " is no finite number"));
  return value;
}

inline int whole_number(const std::string& text) {
  constexpr int largest = std::numeric_limits<int>::max();
  const double value = number(text);
  if (value != std::floor(value) || value < 0 || value > largest) {
    throw std::invalid_argument(message(text, " is no whole number from 0 to ", largest));
  }
  return static_cast<int>(value);
}

/// As many numbers as there are in `form`, which is like "X,Y".
inline std::vector<double> numbers(const std::string& text, std::string_view form) {
  const std::vector<std::string> parts = split(text, ',');
  if (parts.size() != split(form, ',').size()) {
    throw std::invalid_argument(message("\"", text, "\" does not have the form ", form));
  }
  std::vector<double> values(parts.size());
  std::transform(parts.begin(), parts.end(), values.begin(), number);
  return values;
}

template <int Dim>
ptcfem::Point<Dim> point(const std::string& text) {
  return ptcfem::Point<Dim>(numbers(text, Dim == 1 ? "X" : "X,Y").data());
}

inline std::vector<ptcfem::Point<2>> corners(const std::string& text) {
  std::vector<ptcfem::Point<2>> points;
  for (const std::string& corner : split_corners(text)) points.push_back(point<2>(corner));
  return points;
}

/// Calls action(text) if the flag is there, and names the flag in an error.
template <class Action>
void if_given(const char* flag, const Arguments::Text& text, const Action& action) {
  if (text) interpret(flag, [&] { action(*text); });
}

using AnyMesh = std::variant<ptcfem::Mesh<1>, ptcfem::Mesh<2>>;

inline AnyMesh domain(const Arguments& given) {
  std::optional<AnyMesh> mesh;
  if_given("--interval", given.interval, [&](const std::string& text) {
    const std::vector<double> x = numbers(text, "A,B");
    mesh = ptcfem::interval(x[0], x[1]);
  });
  if_given("--rectangle", given.rectangle, [&](const std::string& text) {
    const std::vector<double> x = numbers(text, "X0,Y0,X1,Y1");
    mesh = ptcfem::rectangle({x[0], x[1]}, {x[2], x[3]});
  });
  if_given("--disk", given.disk, [&](const std::string& text) {
    const std::vector<double> x = numbers(text, "X,Y,R");
    mesh = ptcfem::disk({x[0], x[1]}, x[2]);
  });
  if_given("--annulus", given.annulus, [&](const std::string& text) {
    const std::vector<double> x = numbers(text, "X,Y,R0,R1");
    mesh = ptcfem::annulus({x[0], x[1]}, x[2], x[3]);
  });
  std::vector<std::vector<ptcfem::Point<2>>> holes;
  for (const std::string& hole : given.holes) interpret("--hole", [&] { holes.push_back(corners(hole)); });
  if_given("--polygon", given.polygon, [&](const std::string& text) { mesh = ptcfem::polygon(corners(text), holes); });
  if (mesh) return *mesh;

  const std::string& path = given.mesh ? *given.mesh : *given.restart;
  if (ptcfem::detail::mesh_dimension(path) == 1) return ptcfem::read_mesh<1>(path);
  return ptcfem::read_mesh<2>(path);
}

/// The group of that name, or else of that number.
inline ptcfem::Label label(const std::string& name, const std::vector<ptcfem::Group>& groups) {
  const bool is_name = std::any_of(groups.begin(), groups.end(), [&](const auto& group) { return group.name == name; });
  int tag = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), tag);
  if (is_name || error != std::errc() || end != name.data() + name.size()) return name;
  return tag;
}

/// The one value of a flag that has no NAME=.
inline Arguments::Text unnamed_value(const Arguments::Texts& texts) {
  Arguments::Text found;
  for (const std::string& text : texts) {
    if (split_name(text).name) continue;
    if (found) throw std::invalid_argument("it is given twice without a NAME=; give it once");
    found = text;
  }
  return found;
}

/// Calls action(label, text) for the values of a flag that have a NAME=.
template <class Action>
void for_named(const char* flag, const Arguments::Texts& texts, const std::vector<ptcfem::Group>& groups,
               const Action& action) {
  for (const std::string& text : texts) {
    const Named named = split_name(text);
    if (named.name) interpret(flag, [&] { action(label(*named.name, groups), named.value); });
  }
}

template <int Dim>
BulkFormula<Dim> diffusion(const std::string& text, Sources<Dim>& sources) {
  BulkFormula<Dim> eps = sources.formula(text, false);
  if (const auto value = eps.constant()) ptcfem::detail::require_positive_diffusion(*value);
  return eps;
}

template <int Dim>
ptcfem::Problem<Dim> equation(const ptcfem::Mesh<Dim>& mesh, const Arguments& given, Sources<Dim>& sources) {
  const Arguments::Text general_f = interpret("--f", [&] { return unnamed_value(given.f); });
  ptcfem::Problem problem(
      mesh, interpret("--eps", [&] { return diffusion<Dim>(unnamed_value(given.eps).value_or("1"), sources); }),
      interpret("--f", [&] { return sources.formula(general_f.value_or("0"), true); }));
  for_named("--eps", given.eps, mesh.regions(), [&](const ptcfem::Label& region, const std::string& text) {
    problem.diffusion(region, diffusion<Dim>(text, sources));
  });
  std::vector<bool> has_f(mesh.data().labels.cell_piece_count, general_f.has_value());
  for_named("--f", given.f, mesh.regions(), [&](const ptcfem::Label& region, const std::string& text) {
    problem.reaction(region, sources.formula(text, true));
    for (const ptcfem::Index piece : ptcfem::detail::pieces_of(mesh.regions(), region, "region")) has_f[piece] = true;
  });
  if (!std::all_of(mesh.cell_pieces().begin(), mesh.cell_pieces().end(), [&](auto piece) { return has_f[piece]; })) {
    throw std::invalid_argument("--f: a part of the domain has no right-hand side; add --f=FORMULA for the rest");
  }
  return problem;
}

template <int Dim>
void add_boundary_conditions(ptcfem::Problem<Dim>& problem, const Arguments& given, Sources<Dim>& sources) {
  std::vector<std::string> taken;
  // add(text) for the whole boundary, add(text, label) for a part
  const auto add_all = [&](const char* flag, const Arguments::Texts& texts, const auto& add) {
    for (const std::string& text : texts) {
      interpret(flag, [&] {
        const auto [name, value] = split_name(text);
        const std::string part = name ? '"' + *name + '"' : "the whole boundary";
        if (std::find(taken.begin(), taken.end(), part) != taken.end()) {
          throw std::invalid_argument(part + " has two conditions; give it one");
        }
        taken.push_back(part);
        name ? add(value, label(*name, problem.mesh().boundaries())) : add(value);
      });
    }
  };
  add_all("--neumann", given.neumann,
          [&](const std::string& g, const auto&... where) { problem.neumann(where..., sources.formula(g, true)); });
  add_all("--robin", given.robin, [&](const std::string& text, const auto&... where) {
    const std::vector<std::string> parts = split(text, ':');
    if (parts.size() != 2) throw std::invalid_argument(message("\"", text, "\" does not have the form A:G"));
    problem.robin(where..., sources.formula(parts[0], false), sources.formula(parts[1], true));
  });
  add_all("--dirichlet", given.dirichlet,
          [&](const std::string& g, const auto&... where) { problem.dirichlet(where..., sources.formula(g, false)); });
}

template <int Dim>
ptcfem::Problem<Dim> state_problem(const ptcfem::Mesh<Dim>& mesh, const Arguments& given, Sources<Dim>& sources) {
  ptcfem::Problem<Dim> problem = equation(mesh, given, sources);
  add_boundary_conditions(problem, given, sources);
  if_given("--initial", given.initial, [&](const std::string& g) { problem.initial_guess(sources.formula(g, false)); });
  if_given("--restart", given.restart, [&](const std::string& path) {
    const ptcfem::Solution<Dim>& earlier = sources.restart(path);
    problem.initial_guess(earlier).radial(earlier.radial_power());
  });
  if_given("--radial", given.radial, [&](const std::string& text) { problem.radial(number(text)); });
  if (given.axisymmetric) interpret("--axisymmetric", [&] { problem.radial(1); });
  if_given("--lower-bound", given.lower_bound, [&](const std::string& text) { problem.lower_bound(number(text)); });
  if_given("--upper-bound", given.upper_bound, [&](const std::string& text) { problem.upper_bound(number(text)); });
  return problem;
}

inline ptcfem::Options options(const Arguments& given) {
  ptcfem::Options chosen;
  if_given("--rtol", given.relative_tolerance,
           [&](const std::string& text) { chosen.relative_tolerance = number(text); });
  if_given("--atol", given.absolute_tolerance,
           [&](const std::string& text) { chosen.absolute_tolerance = number(text); });
  if_given("--max-vertices", given.max_vertices,
           [&](const std::string& text) { chosen.max_vertices = whole_number(text); });
  if_given("--threads", given.threads, [&](const std::string& text) { chosen.threads = whole_number(text); });
  return chosen;
}

}  // namespace cli
