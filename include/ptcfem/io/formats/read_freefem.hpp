#pragma once

#include <cstdint>

#include "ptcfem/io/formats/mesh_file.hpp"
#include "ptcfem/io/formats/scanner.hpp"

namespace ptcfem::detail {

/// FreeFEM's .msh: three counts, then vertices, triangles and edges, a line each, with a label last.
inline MeshFile read_freefem(Scanner& scanner) {
  const std::int64_t vertices = scanner.count("vertices", 6);
  const std::int64_t triangles = scanner.count("triangles", 8);
  const std::int64_t edges = scanner.count("edges", 6);
  scanner.end_line("the three counts of a FreeFEM mesh");
  MeshFile file;
  for (std::int64_t i = 0; i < vertices; ++i) {
    file.read_node(scanner, 2);
    scanner.real("the label of a vertex");
    if (i == 0 && !scanner.line_ended())
      refuse_elements(scanner, "three coordinates, as for tetrahedra or a surface in space");
    scanner.end_line("x, y and a label");
  }
  for (std::int64_t i = 0; i < triangles; ++i) {
    file.read_element(scanner, 2, 3);
    scanner.end_line("a triangle's three vertices and its region");
  }
  for (std::int64_t i = 0; i < edges; ++i) {
    file.read_element(scanner, 1, 2);
    scanner.end_line("an edge's two vertices and its label");
  }
  if (!scanner.peek().empty()) scanner.fail("more follows than the counts in the first line announce");
  return file;
}

}  // namespace ptcfem::detail
