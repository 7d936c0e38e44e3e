#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <utility>

#include "ptcfem/mesh/make_mesh.hpp"

namespace ptcfem {

/// The rectangle between two corners, as a grid of boxes that are each cut into four triangles around their centre.
/// Its sides are the boundaries "left" (1), "right" (2), "bottom" (3) and "top" (4).
inline Mesh<2> rectangle(const Point<2>& low, const Point<2>& high, Index columns, Index rows) {
  if (!(low[0] < high[0] && low[1] < high[1]) || !(high - low).allFinite()) {
    throw std::invalid_argument(detail::message("the rectangle from ", low, " to ", high,
                                                " is empty or not finite; give its lower left corner and then its "
                                                "upper right one"));
  }
  if (constexpr Index most = std::numeric_limits<Index>::max() / 16;
      columns < 1 || rows < 1 || std::int64_t{columns} * rows > most) {
    throw std::invalid_argument(detail::message("a rectangle cannot have ", columns, " columns and ", rows,
                                                " rows; give at least 1 of each, and at most ", most, " boxes"));
  }
  const auto position = [&](double i, double j) {
    return Point<2>(std::lerp(low[0], high[0], i / columns), std::lerp(low[1], high[1], j / rows));
  };
  // Each row of corners is followed by the centres above it.
  const auto corner = [&](Index i, Index j) { return j * (2 * columns + 1) + i; };

  detail::RawMesh<2> raw;
  for (Index j = 0; j <= rows; ++j) {
    for (Index i = 0; i <= columns; ++i) raw.vertices.push_back(position(i, j));
    for (Index i = 0; i < columns && j < rows; ++i) {
      const auto centre = static_cast<Index>(raw.vertices.size());
      raw.vertices.push_back(position(i + 0.5, j + 0.5));
      const std::array around{corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)};
      for (int k = 0; k < 4; ++k) raw.cells.push_back({centre, around[k], around[(k + 1) % 4]});
    }
  }
  for (Index j = 0; j < rows; ++j) {
    raw.facets.push_back({{corner(0, j), corner(0, j + 1)}, 0});
    raw.facets.push_back({{corner(columns, j), corner(columns, j + 1)}, 1});
  }
  for (Index i = 0; i < columns; ++i) {
    raw.facets.push_back({{corner(i, 0), corner(i + 1, 0)}, 2});
    raw.facets.push_back({{corner(i, rows), corner(i + 1, rows)}, 3});
  }
  raw.boundaries = {{"left", 1, {0}}, {"right", 2, {1}}, {"bottom", 3, {2}}, {"top", 4, {3}}};
  return detail::make_mesh(std::move(raw));
}

/// The same, with as many rows as columns.
inline Mesh<2> rectangle(const Point<2>& low, const Point<2>& high, Index columns = 1) {
  return rectangle(low, high, columns, columns);
}

}  // namespace ptcfem
