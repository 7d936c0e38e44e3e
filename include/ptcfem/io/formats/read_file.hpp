#pragma once

#include <filesystem>
#include <string>

#include "ptcfem/io/formats/read_freefem.hpp"
#include "ptcfem/io/formats/read_gmsh.hpp"
#include "ptcfem/io/formats/read_medit.hpp"
#include "ptcfem/io/formats/read_triangle.hpp"

namespace ptcfem::detail {

/// Tells Triangle's files by their names, and every other format by its first word.
inline FileContents read_file(const std::filesystem::path& path, bool with_field = false) {
  if (const auto stem = triangle_stem(path)) return {TriangleReader(*stem).read()};
  Scanner scanner(path);
  const std::string first = lower_case(scanner.peek());
  if (first.empty()) scanner.fail("the file is empty");
  if (first[0] == '$') return GmshReader(scanner, with_field).read();
  if (first == "meshversionformatted" || first == "dimension") return {read_medit(scanner)};
  if (first.find_first_not_of("+-0123456789") == std::string::npos) return {read_freefem(scanner)};
  if (path.extension() == ".meshb") scanner.fail("this is Medit's binary format; save the mesh as text (.mesh)");
  if (path.extension() == ".geo") scanner.fail("this is a Gmsh script; make a mesh from it with gmsh -2");
  scanner.fail_expecting("a mesh in the format of Gmsh, FreeFEM, Medit or Triangle", scanner.peek());
}

}  // namespace ptcfem::detail
