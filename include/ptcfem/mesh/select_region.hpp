#pragma once

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/mesh/check_mesh.hpp"
#include "ptcfem/mesh/origin.hpp"
#include "ptcfem/mesh/rounding.hpp"
#include "ptcfem/mesh/selector.hpp"

namespace ptcfem::detail {

/// Cuts the cells wherever the predicate changes, and tells for each whether it holds.
inline std::vector<bool> choose_cells(MeshData<1>& data, const Selector<1>& selector) {
  const std::vector<Cell<1>> cells = std::exchange(data.cells, {});
  const std::vector<Index> pieces = std::exchange(data.cell_pieces, {});
  std::vector<bool> chosen;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    for (Index start = cells[c][0], end = start; start != cells[c][1]; start = end) {
      end = cells[c][1];
      const Point<1> a = data.vertices[start];
      const Point<1> b = data.vertices[end];
      const Survey survey = selector.survey(a, b);
      if (survey.change && is_divisible<1>(data.vertices, {start, end})) {
        end = static_cast<Index>(data.vertices.size());
        data.vertices.emplace_back(a + *survey.change * (b - a));
      }
      data.cells.push_back({start, end});
      data.cell_pieces.push_back(pieces[c]);
      chosen.push_back(survey.holds);
    }
  }
  return chosen;
}

/// Whether the predicate differs from its value at the centroid around a corner of a triangle, or well inside it.
/// A curve through two corners, of which the edge between them is a chord, does neither.
inline bool straddles(const std::array<Point<2>, 3>& corners, bool at_centroid, const Selector<2>& selector) {
  for (int i = 0; i < 3; ++i) {
    const Point<2>& a = corners[i];
    const Point<2>& b = corners[(i + 1) % 3];
    const Point<2>& c = corners[(i + 2) % 3];
    const auto differs = [&](double s, double t) { return selector(a + s * (b - a) + t * (c - a)) != at_centroid; };
    const double step = std::min(0.02, 1e-4 / std::max(selector.length(a, b), selector.length(a, c)));
    if (differs(step, step) && differs(step, 0) && differs(0, step)) return true;
    if (differs(0.2, 0.2) || differs(0.4, 0.4)) return true;
  }
  return false;
}

/// Tells for each triangle whether the predicate holds in it.
inline std::vector<bool> choose_cells(const MeshData<2>& data, const Selector<2>& selector) {
  std::vector<bool> chosen;
  for (const Cell<2>& cell : data.cells) {
    const std::array corners{data.vertices[cell[0]], data.vertices[cell[1]], data.vertices[cell[2]]};
    chosen.push_back(selector((corners[0] + corners[1] + corners[2]) / 3));
    if (!straddles(corners, chosen.back(), selector)) continue;
    throw std::invalid_argument(message("the border of the region runs through the cell with the corners ",
                                        corners_text<2>(data.vertices, cell),
                                        "; use a mesh with edges along the border, such as a rectangle with more "
                                        "columns or a mesh file, or make the coefficient a function of x"));
  }
  return chosen;
}

/// Lists the sides between two cell pieces that are no facets yet, as one new piece.
template <int Dim>
void add_interfaces(MeshData<Dim>& data) {
  const SideTable<Dim> table(data.vertices, data.cells);
  std::vector<bool> listed(table.sides().size());
  for (const Facet<Dim>& facet : data.facets) listed[side_of(table, data.vertices, facet)] = true;
  const auto piece = static_cast<Index>(data.labels.facet_pieces.size());
  for (std::size_t s = 0; s < listed.size(); ++s) {
    const Side<Dim>& side = table.sides()[s];
    if (!listed[s] && needs_facet(side, data.cell_pieces)) data.facets.push_back({side.ends(), piece});
  }
  if (data.facets.back().piece == piece) data.labels.facet_pieces.emplace_back().interior = true;
}

/// Makes the part of the domain where a predicate holds a set of cell pieces, as select_boundary does for facets.
template <int Dim, PositionPredicate<Dim> Predicate>
Selection<Dim> select_region(const Mesh<Dim>& mesh, Predicate predicate) {
  MeshData<Dim> data = mesh.data();
  const std::vector<bool> chosen = choose_cells(data, Selector<Dim>(mesh, std::move(predicate)));
  if (std::find(chosen.begin(), chosen.end(), true) == chosen.end()) {
    throw std::invalid_argument(
        "the predicate holds in no cell; check its coordinates, and that the mesh has cells as small as the region");
  }
  std::vector<Index> former(data.labels.cell_piece_count);
  std::iota(former.begin(), former.end(), 0);
  std::vector<Index> pieces = separate_pieces(data.cell_pieces, chosen, data.labels.regions, former);
  data.labels.cell_piece_count = static_cast<Index>(former.size());
  add_interfaces(data);
  data.labels.origin = origin_of(data);
  return {Mesh<Dim>(std::move(data)), std::move(pieces), std::move(former)};
}

}  // namespace ptcfem::detail
