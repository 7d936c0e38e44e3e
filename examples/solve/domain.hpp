#pragma once

// From the flags to the starting mesh.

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

  if (given.restart && is_output_format(ending(*given.restart)) && ending(*given.restart) != ".msh") {
    throw std::invalid_argument("--restart: it takes what --out=FILE.msh has written, and no other format");
  }
  const std::string& path = given.mesh ? *given.mesh : *given.restart;
  if (ptcfem::detail::mesh_dimension(path) == 1) return ptcfem::read_mesh<1>(path);
  return ptcfem::read_mesh<2>(path);
}

}  // namespace cli
