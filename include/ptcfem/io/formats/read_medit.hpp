#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "ptcfem/io/formats/mesh_file.hpp"
#include "ptcfem/io/formats/scanner.hpp"

namespace ptcfem::detail {

inline std::string lower_case(std::string_view word) {
  std::string lower(word);
  for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return lower;
}

/// The order of the elements under a keyword such as "triangles" or "trianglesp2", or 0 for any other keyword.
inline int medit_order(std::string_view keyword, std::string_view shapes) {
  if (keyword == shapes) return 1;
  const bool higher = keyword.size() == shapes.size() + 2 && keyword.starts_with(shapes);
  return higher && keyword.back() >= '1' && keyword.back() <= '9' ? keyword.back() - '0' : 0;
}

/// Reads a section of elements, and tells whether the keyword names one.
inline bool read_medit_elements(Scanner& scanner, std::string_view keyword, MeshFile& file) {
  for (const char* shapes : {"quadrilaterals", "quadrangles", "tetrahedra", "tetraedra", "hexahedra", "hexaedra",
                             "prisms", "pentahedra", "pyramids", "polygons", "polyhedra"}) {
    if (medit_order(keyword, shapes) > 0 && scanner.integer("a count") != 0) {
      refuse_elements(scanner, keyword.starts_with("quad") ? "quadrilaterals" : shapes);
    }
  }
  for (const int dimension : {1, 2}) {
    const std::string_view shapes = dimension == 1 ? "edges" : "triangles";
    const int order = medit_order(keyword, shapes);
    if (order == 0) continue;
    const int nodes = dimension == 1 ? order + 1 : (order + 1) * (order + 2) / 2;
    for (std::int64_t left = scanner.count(shapes, 6); left > 0; --left) file.read_element(scanner, dimension, nodes);
    return true;
  }
  return false;
}

/// Medit's .mesh: keywords, each with a count and records that end in a label. Other keywords' data are skipped.
inline MeshFile read_medit(Scanner& scanner) {
  MeshFile file;
  file.chosen_groups = false;
  std::vector<int> labels;
  int coordinates = 0;
  for (std::string keyword; keyword = lower_case(scanner.word()), !keyword.empty() && keyword != "end";) {
    if (keyword == "dimension") {
      coordinates = scanner.tag("the dimension");
    } else if (keyword == "vertices") {
      if (coordinates < 1 || coordinates > 3)
        scanner.fail("\"Dimension\" with 1, 2 or 3 must come before the vertices");
      if (!file.nodes.empty()) scanner.fail("there is a second list of vertices; keep one mesh in a file");
      for (std::int64_t left = scanner.count("vertices", 4); left > 0; --left) {
        file.read_node(scanner, coordinates);
        labels.push_back(scanner.tag("the label of a vertex"));
      }
    } else if (!read_medit_elements(scanner, keyword, file)) {
      if (keyword[0] == '"') scanner.skip_line();
      continue;
    }
    if (parse_number<double>(c_spelling(scanner.peek()))) {
      scanner.fail("more numbers follow than \"", keyword, "\" announces; correct its count");
    }
  }
  file.tag_ends(labels);
  return file;
}

}  // namespace ptcfem::detail
