#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "ptcfem/mesh/check_mesh.hpp"
#include "ptcfem/mesh/orient_cells.hpp"
#include "ptcfem/mesh/origin.hpp"
#include "ptcfem/mesh/raw_mesh.hpp"
#include "ptcfem/mesh/side_table.hpp"

namespace ptcfem::detail {

/// Makes one piece for each combination of given pieces that occurs, apart for the boundary and the interior.
template <int Dim>
class FacetPieceMaker {
 public:
  explicit FacetPieceMaker(const RawMesh<Dim>& raw) : raw_(raw) {}

  /// The piece of a facet that is in all the given pieces.
  Index piece(const std::vector<Index>& given, bool interior) {
    const auto [known, is_new] = known_[interior ? 1 : 0].try_emplace(given, static_cast<Index>(pieces_.size()));
    if (!is_new) return known->second;
    FacetPiece made;
    for (const Index part : given) {
      heirs_[part].push_back(known->second);
      if (static_cast<std::size_t>(part) < raw_.curves.size() && raw_.curves[part].project) made = raw_.curves[part];
    }
    made.interior = interior;
    pieces_.push_back(std::move(made));
    return known->second;
  }

  /// Stores the pieces, and the boundaries in terms of them.
  void finish(Labels& labels) {
    labels.facet_pieces = std::move(pieces_);
    for (const Group& given : raw_.boundaries) {
      std::vector<Index> pieces;
      for (const Index part : given.pieces) pieces.insert(pieces.end(), heirs_[part].begin(), heirs_[part].end());
      std::sort(pieces.begin(), pieces.end());
      pieces.erase(std::unique(pieces.begin(), pieces.end()), pieces.end());
      labels.boundaries.push_back({given.name, given.number, std::move(pieces)});
    }
  }

 private:
  const RawMesh<Dim>& raw_;
  std::array<std::map<std::vector<Index>, Index>, 2> known_;
  std::map<Index, std::vector<Index>> heirs_;
  std::vector<FacetPiece> pieces_;
};

/// Lists every side that is tagged, on the boundary or between two cell pieces, once.
template <int Dim>
void complete_facets(const RawMesh<Dim>& raw, const SideTable<Dim>& table, MeshData<Dim>& data) {
  std::vector<std::pair<std::size_t, Index>> tags;  // side, given piece
  tags.reserve(raw.facets.size());
  for (const Facet<Dim>& facet : raw.facets) tags.emplace_back(side_of(table, raw.vertices, facet), facet.piece);
  std::sort(tags.begin(), tags.end());
  tags.erase(std::unique(tags.begin(), tags.end()), tags.end());

  FacetPieceMaker<Dim> maker(raw);
  std::vector<Index> given;
  auto tag = tags.begin();
  for (std::size_t s = 0; s < table.sides().size(); ++s) {
    const Side<Dim>& side = table.sides()[s];
    for (given.clear(); tag != tags.end() && tag->first == s; ++tag) given.push_back(tag->second);
    if (given.empty() && !needs_facet(side, raw.cell_pieces)) continue;
    data.facets.push_back({side.ends(), maker.piece(given, side.interior())});
  }
  maker.finish(data.labels);
}

template <int Dim>
void drop_unused_vertices(MeshData<Dim>& data) {
  std::vector<Index> number(data.vertices.size());
  for (const Cell<Dim>& cell : data.cells) {
    for (const Index vertex : cell) number[vertex] = 1;
  }
  Index count = 0;
  for (std::size_t v = 0; v < number.size(); ++v) {
    if (std::exchange(number[v], count) != 0) data.vertices[count++] = data.vertices[v];
  }
  data.vertices.resize(count);
  for (Cell<Dim>& cell : data.cells) {
    for (Index& vertex : cell) vertex = number[vertex];
  }
  for (Facet<Dim>& facet : data.facets) {
    for (Index& vertex : facet.vertices) vertex = number[vertex];
  }
}

/// Checks outside data and brings it into the form of MeshData.
template <int Dim>
MeshData<Dim> make_mesh_data(RawMesh<Dim> raw) {
  if (raw.cell_pieces.empty()) raw.cell_pieces.resize(raw.cells.size());
  check_arrays(raw);
  orient_cells<Dim>(raw.vertices, raw.cells);
  const SideTable<Dim> table(raw.vertices, raw.cells);

  MeshData<Dim> data;
  complete_facets(raw, table, data);
  data.vertices = std::move(raw.vertices);
  data.cells = std::move(raw.cells);
  data.cell_pieces = std::move(raw.cell_pieces);
  data.labels.regions = std::move(raw.regions);
  data.labels.landmarks = std::move(raw.landmarks);
  Index last_piece = *std::max_element(data.cell_pieces.begin(), data.cell_pieces.end());
  for (const Group& region : data.labels.regions) {
    for (const Index piece : region.pieces) last_piece = std::max(last_piece, piece);
  }
  data.labels.cell_piece_count = last_piece + 1;
  check_pieces(data);
  std::vector<bool> declared(data.labels.facet_pieces.size());
  for (const Group& boundary : data.labels.boundaries) {
    for (const Index piece : boundary.pieces) declared[piece] = true;
  }
  check_overlap(data, table, declared);
  drop_unused_vertices(data);
  data.labels.origin = origin_of(data);
  return data;
}

}  // namespace ptcfem::detail
