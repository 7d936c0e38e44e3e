#pragma once

// From the flags to a ptcfem::Problem.

#include <algorithm>
#include <charconv>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/ptcfem.hpp"
#include "sources.hpp"
#include "values.hpp"

namespace cli {

/// The group of that name, or else of that number.
inline ptcfem::Label label(const std::string& name, const std::vector<ptcfem::Group>& groups) {
  const bool is_name = std::any_of(groups.begin(), groups.end(), [&](const auto& group) { return group.name == name; });
  int tag = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), tag);
  if (is_name || error != std::errc() || end != name.data() + name.size()) return name;
  return tag;
}

/// Refuses a second value for one part of the mesh, under whatever name or number.
class Claims {
 public:
  Claims(const std::vector<ptcfem::Group>& groups, const char* kind) : groups_(groups), kind_(kind) {}

  ptcfem::Label claim(const std::string& name) {
    ptcfem::Label part = label(name, groups_);
    if (!taken_.insert(ptcfem::detail::pieces_of(groups_, part, kind_)).second) {
      throw std::invalid_argument(message("the ", kind_, " ", part.text(), " is given twice; give it once"));
    }
    return part;
  }

 private:
  const std::vector<ptcfem::Group>& groups_;
  const char* kind_;
  std::set<std::vector<ptcfem::Index>> taken_;
};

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
void for_named(const char* flag, const Arguments::Texts& texts, const std::vector<ptcfem::Group>& regions,
               const Action& action) {
  Claims claims(regions, "region");
  for (const std::string& text : texts) {
    const Named named = split_name(text);
    if (named.name) interpret(flag, [&] { action(claims.claim(*named.name), named.value); });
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
  const ptcfem::Mesh<Dim> mesh = problem.mesh();
  Claims claims(mesh.boundaries(), "boundary");
  bool has_whole = false;
  // add(text) for the whole boundary, add(text, label) for a part
  const auto add_all = [&](const char* flag, const Arguments::Texts& texts, const auto& add) {
    for (const std::string& text : texts) {
      interpret(flag, [&] {
        const auto [name, value] = split_name(text);
        if (!name && std::exchange(has_whole, true)) {
          throw std::invalid_argument("the whole boundary has two conditions; put NAME= before one of them");
        }
        name ? add(value, claims.claim(*name)) : add(value);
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

}  // namespace cli
