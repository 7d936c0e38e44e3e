#pragma once

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "ptcfem/io/formats/mesh_file.hpp"
#include "ptcfem/io/formats/node_numbers.hpp"
#include "ptcfem/io/formats/scanner.hpp"

namespace ptcfem::detail {

/// The path without its ending, if it is one of Triangle's files or their common stem.
inline std::optional<std::filesystem::path> triangle_stem(std::filesystem::path path) {
  for (const char* ending : {".node", ".ele", ".poly", ".edge"}) {
    if (path.extension() == ending) return path.replace_extension();
  }
  std::error_code ignored;
  const bool is_stem = !is_regular_file(path, ignored) && exists(std::filesystem::path(path) += ".node", ignored);
  return is_stem ? std::optional(path) : std::nullopt;
}

/// The files of Shewchuk's Triangle. Each has a header line, then a numbered record per line.
class TriangleReader {
 public:
  explicit TriangleReader(std::filesystem::path stem) : stem_(std::move(stem)) {}

  MeshFile read() && {
    read_nodes(Scanner(file_named(".node")));
    read_cells(Scanner(file_named(".ele")));
    file_.tag_ends(markers_);
    if (file_.dimension() == 1) return std::move(file_);
    std::error_code ignored;
    if (exists(file_named(".edge"), ignored)) read_edges(Scanner(file_named(".edge")), false);
    if (file_.elements[1].empty() && exists(file_named(".poly"), ignored))
      read_edges(Scanner(file_named(".poly")), true);
    return std::move(file_);
  }

 private:
  [[nodiscard]] std::filesystem::path file_named(const char* ending) const {
    return std::filesystem::path(stem_) += ending;
  }

  /// The later numbers of a header may be left out.
  static int header_field(Scanner& scanner, std::string_view what, int usual) {
    return scanner.line_ended() ? usual : scanner.tag(what);
  }

  /// The scanner, about to read another number of the same record.
  static Scanner& in_line(Scanner& scanner) {
    if (scanner.line_ended()) scanner.fail("the line has fewer numbers than the header announces");
    return scanner;
  }

  static void end_file(Scanner& scanner) {
    if (!scanner.peek().empty()) scanner.fail("more follows than the header announces; correct its count");
  }

  void read_nodes(Scanner scanner) {
    const std::int64_t count = scanner.count("nodes", 4);
    coordinates_ = header_field(scanner, "the dimension", 2);
    const int attributes = header_field(scanner, "the number of attributes", 0);
    const bool marked = header_field(scanner, "the number of markers", 0) > 0;
    if (coordinates_ < 1 || coordinates_ > 3) scanner.fail("the dimension is ", coordinates_, "; it must be 1, 2 or 3");
    scanner.skip_line();
    for (std::int64_t i = 0; i < count; ++i, scanner.skip_line()) {
      numbers_.add(scanner, scanner.integer("a node number"));
      std::array<double, 3> node{};
      for (int axis = 0; axis < coordinates_; ++axis) node[axis] = in_line(scanner).real("a coordinate");
      file_.add_node(scanner, node);
      for (int skipped = 0; skipped < attributes; ++skipped) in_line(scanner).real("an attribute");
      if (marked) markers_.push_back(scanner.line_ended() ? 0 : scanner.tag("a marker"));
    }
    numbers_.finish(scanner);
    end_file(scanner);
  }

  FileElement read_corners(Scanner& scanner, int dimension, int nodes) const {
    scanner.integer("the number of an element");
    FileElement element;
    for (int i = 0; i < nodes; ++i) {
      const std::int64_t number = in_line(scanner).integer("a node number");
      if (i <= dimension) element.corners[i] = numbers_.place(scanner, number);
    }
    return element;
  }

  void read_cells(Scanner scanner) {
    const std::int64_t count = scanner.count("elements", 6);
    const int nodes = header_field(scanner, "the number of nodes per element", 3);
    const int attributes = header_field(scanner, "the number of attributes", 0);
    const int dimension = coordinates_ == 1 || nodes == 2 ? 1 : 2;
    if (coordinates_ == 3 && (nodes == 4 || nodes == 10)) refuse_elements(scanner, "tetrahedra");
    if (dimension == 2 && (nodes == 4 || nodes == 8 || nodes == 9)) refuse_elements(scanner, "quadrilaterals");
    if (nodes != 2 && nodes != 3 && nodes != 6) scanner.fail("elements have ", nodes, " nodes; triangles have 3 or 6");
    scanner.skip_line();
    std::vector<double> regions;
    const Index untagged = file_.tag_sets.place(std::vector<int>());
    for (std::int64_t i = 0; i < count; ++i, scanner.skip_line()) {
      file_.elements[dimension].push_back({read_corners(scanner, dimension, nodes).corners, untagged});
      double last = 0;  // Triangle puts the region after any other attribute
      for (int k = 0; k < attributes; ++k) last = in_line(scanner).real("an attribute");
      if (!std::isfinite(last)) scanner.fail("an element has the attribute ", last, "; it must be finite");
      if (attributes > 0) regions.push_back(last);
    }
    end_file(scanner);
    tag_regions(regions, dimension);
  }

  /// Whole attributes are region numbers. Others are numbered from 1 upwards and keep their digits as names.
  void tag_regions(const std::vector<double>& attributes, int dimension) {
    std::map<double, int> numbers;
    bool whole = true;
    for (const double attribute : attributes) {
      whole = whole && attribute == std::round(attribute) && std::abs(attribute) < 2e9;
      numbers.try_emplace(attribute);
    }
    int rank = 0;
    for (auto& [attribute, number] : numbers) {
      number = whole ? static_cast<int>(attribute) : ++rank;
      if (!whole) file_.names[{dimension, number}] = message(attribute);
    }
    for (std::size_t c = 0; c < attributes.size(); ++c) {
      file_.elements[dimension][c].tags = file_.tag_sets.place(numbers[attributes[c]]);
    }
  }

  /// The marker 0 means none. A .poly file has vertices before its segments, and holes after them.
  void read_edges(Scanner scanner, bool poly) {
    if (poly) {
      for (std::int64_t left = scanner.count("vertices", 4); left > 0; --left) {
        scanner.skip_line();
        scanner.integer("a node number");
      }
      scanner.skip_line();
    }
    const std::int64_t count = scanner.count(poly ? "segments" : "edges", 6);
    const bool marked = header_field(scanner, "the number of markers", 0) > 0;
    scanner.skip_line();
    for (std::int64_t i = 0; i < count; ++i, scanner.skip_line()) {
      const FileElement edge = read_corners(scanner, 1, 2);
      const int marker = marked && !scanner.line_ended() ? scanner.tag("a marker") : 0;
      if (marker != 0) file_.elements[1].push_back({edge.corners, file_.tag_sets.place(marker)});
    }
    if (!poly) end_file(scanner);
  }

  std::filesystem::path stem_;
  MeshFile file_;
  NodeNumbers numbers_;
  std::vector<int> markers_;
  int coordinates_ = 2;
};

}  // namespace ptcfem::detail
