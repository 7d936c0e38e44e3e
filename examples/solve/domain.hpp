#pragma once

// From the flags to the starting mesh.

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "output.hpp"
#include "ptcfem/ptcfem.hpp"
#include "values.hpp"

namespace cli {

using AnyMesh = std::variant<ptcfem::Mesh<1>, ptcfem::Mesh<2>>;

/// X,Y,R is one word, and a polygon has one for each corner.
inline bool is_round(const Flag& hole) { return split_corners(split_name(hole.text).value).size() < 2; }

/// Without its round holes.
inline AnyMesh outline(const Arguments& given, const Scope& scope) {
  std::optional<AnyMesh> mesh;
  if_given(given.interval, [&](const std::string& text) {
    const std::vector<double> x = numbers(scope, text, "A,B");
    mesh = ptcfem::interval(x[0], x[1]);
  });
  if_given(given.rectangle, [&](const std::string& text) {
    const std::vector<double> x = numbers(scope, text, "X0,Y0,X1,Y1");
    mesh = ptcfem::rectangle({x[0], x[1]}, {x[2], x[3]});
  });
  if_given(given.disk, [&](const std::string& text) {
    const std::vector<double> x = numbers(scope, text, "X,Y,R");
    mesh = ptcfem::disk({x[0], x[1]}, x[2]);
  });
  if_given(given.annulus, [&](const std::string& text) {
    const std::vector<double> x = numbers(scope, text, "X,Y,R0,R1");
    mesh = ptcfem::annulus({x[0], x[1]}, x[2], x[3]);
  });
  std::vector<std::vector<ptcfem::Point<2>>> holes;
  for (const Flag& hole : given.holes) {
    if (is_round(hole)) continue;
    if (!given.polygon || split_name(hole.text).name)
      hole.refuse("a hole with corners needs --polygon, and takes no name; a round one is [NAME=]X,Y,R");
    interpret(hole, [&](const std::string& text) { holes.push_back(corners(scope, text)); });
  }
  if_given(given.polygon, [&](const std::string& text) { mesh = ptcfem::polygon(corners(scope, text), holes); });
  if (mesh) return *mesh;

  if (given.restart && is_output_format(ending(given.restart->text)) && ending(given.restart->text) != ".msh") {
    given.restart->refuse("it takes what --out=FILE.msh has written, and no other format");
  }
  const std::string& path = given.mesh ? given.mesh->text : given.restart->text;
  if (ptcfem::detail::mesh_dimension(path) == 1) return ptcfem::read_mesh<1>(path);
  return ptcfem::read_mesh<2>(path);
}

/// The first of hole1, hole2, … that the mesh does not have.
inline std::string next_hole_name(const ptcfem::Mesh<2>& mesh) {
  for (int number = 1;; ++number) {
    std::string name = message("hole", number);
    const auto has_it = [&](const ptcfem::Group& boundary) { return boundary.name == name; };
    if (std::none_of(mesh.boundaries().begin(), mesh.boundaries().end(), has_it)) return name;
  }
}

inline AnyMesh domain(const Arguments& given) {
  const Scope scope(given, 2);  // numbers are the same in either dimension
  AnyMesh mesh = outline(given, scope);
  for (const Flag& hole : given.holes) {
    if (!is_round(hole)) continue;
    auto* plane = std::get_if<ptcfem::Mesh<2>>(&mesh);
    if (plane == nullptr) hole.refuse("the domain is 1D; give a 2D one");
    interpret(hole, [&](const std::string& text) {
      const Named named = split_name(text);
      const std::vector<double> x = numbers(scope, named.value, "X,Y,R");
      *plane = ptcfem::cut_hole(*plane, named.name.value_or(next_hole_name(*plane)), {{x[0], x[1]}, x[2]});
    });
  }
  return mesh;
}

}  // namespace cli
