#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/io/formats/physical_groups.hpp"
#include "ptcfem/io/formats/read_gmsh.hpp"
#include "ptcfem/io/formats/to_mesh.hpp"
#include "ptcfem/mesh/check_mesh.hpp"
#include "ptcfem/mesh/curve_boundary.hpp"

namespace ptcfem::detail {

/// Whether the file's physical groups are still those that were written for the labels.
inline bool has_saved_groups(const FileContents& contents, int dimension) {
  const PhysicalGroups groups(contents.saved->labels, dimension);
  std::map<std::pair<int, int>, std::string> names = groups.names;
  for (auto& [key, name] : names) name = unquoted(name);
  for (const int d : {dimension - 1, dimension}) {
    for (std::size_t e = 0; e < contents.places[d].size(); ++e) {
      const std::vector<int>& found = contents.mesh.tag_sets[contents.mesh.elements[d][e].tags];
      if (found != groups.numbers[d][contents.places[d][e].entity - 1]) return false;
    }
  }
  return names == contents.mesh.names;
}

/// Calls put(place, element, piece) for the elements of a dimension, whose numbers count from `first`. False if they
/// are not numbered so.
template <class Put>
bool put_in_place(const FileContents& contents, int dimension, std::int64_t first, const Put& put) {
  const std::vector<FileElement>& elements = contents.mesh.elements[dimension];
  if (contents.places[dimension].size() != elements.size()) return false;
  std::vector<bool> filled(elements.size());
  for (std::size_t e = 0; e < elements.size(); ++e) {
    const auto [number, entity] = contents.places[dimension][e];
    if (number < first || static_cast<std::size_t>(number - first) >= elements.size() || filled[number - first])
      return false;
    filled[number - first] = true;
    put(number - first, elements[e], entity - 1);
  }
  return true;
}

/// The mesh exactly as save() had it, or nothing if the file is not from save() or has been edited since.
template <int Dim>
std::optional<Mesh<Dim>> restore_mesh(const FileContents& contents) {
  if (!contents.saved) return std::nullopt;
  check_dimension(contents.mesh, Dim);
  MeshData<Dim> data;
  data.vertices = points_of<Dim>(contents.mesh);
  data.cells.resize(contents.mesh.elements[Dim].size());
  data.cell_pieces.resize(data.cells.size());
  data.facets.resize(contents.mesh.elements[Dim - 1].size());
  data.labels = contents.saved->labels;
  const auto put_cell = [&](std::int64_t c, const FileElement& cell, Index piece) {
    data.cells[c] = corners_of<Dim + 1>(cell);
    data.cell_pieces[c] = piece;
  };
  const auto put_facet = [&](std::int64_t f, const FileElement& facet, Index piece) {
    data.facets[f] = {corners_of<Dim>(facet), piece};
  };
  if (!put_in_place(contents, Dim, 1, put_cell) || !put_in_place(contents, Dim - 1, data.cells.size() + 1, put_facet) ||
      saved_checksum(data, data.labels) != contents.saved->checksum) {
    return std::nullopt;
  }
  check_mesh(data);
  if (!has_saved_groups(contents, Dim)) return std::nullopt;
  for (FacetPiece& piece : data.labels.facet_pieces) {
    if (piece.circle) piece.project = circular_piece(*piece.circle).project;
  }
  return Mesh<Dim>(std::move(data));
}

}  // namespace ptcfem::detail
