#pragma once

#include <vector>

#include "ptcfem/mesh/mesh_data.hpp"

namespace ptcfem::detail {

/// A mesh as a file, a generator or a user gives it. Pieces are small numbers from 0, which the groups refer to.
template <int Dim>
struct RawMesh {
  std::vector<Point<Dim>> vertices;  // some may be unused
  std::vector<Cell<Dim>> cells;      // in any orientation
  std::vector<Index> cell_pieces;    // empty when all cells are of piece 0
  std::vector<Facet<Dim>> facets;    // the tagged ones, in any orientation, once for each piece that they are in
  std::vector<Group> boundaries;
  std::vector<Group> regions;
  std::vector<Landmark> landmarks;
  std::vector<FacetPiece> curves;  // by facet piece; may be short or empty, and `interior` is ignored
};

}  // namespace ptcfem::detail
