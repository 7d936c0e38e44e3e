#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "ptcfem/mesh/disk.hpp"

namespace ptcfem {
namespace detail {

/// The sectors of a ring of two layers, from its width log(outer / inner): enough for square boxes while those are
/// few, and always enough that an arc rises above its chord by at most an eighth of a layer.
inline Index ring_sectors(double width) {
  const double for_square_boxes = std::clamp(4 * std::numbers::pi / width, 16.0, 256.0);
  const double for_flat_arcs = 2 * std::numbers::pi * std::sqrt(2 / width);
  return 4 * static_cast<Index>(std::ceil(std::max(for_square_boxes, for_flat_arcs) / 4));
}

}  // namespace detail

/// The ring between two radii, whose curved boundaries are "outer" (1) and "inner" (2).
inline Mesh<2> annulus(const Point<2>& centre, double inner, double outer) {
  if (!(inner > 0 && outer - inner >= 1e-9 * outer)) {
    throw std::invalid_argument(detail::message("an annulus cannot have the radii ", inner, " and ", outer,
                                                "; give 0 < inner < outer, apart by at least 1e-9 of their size"));
  }
  detail::FacetPiece outer_shape = detail::circular_piece({centre, outer});
  const double width = std::log(outer) - std::log(inner);
  const Index sectors = detail::ring_sectors(width);
  const Index layers = std::max(2, static_cast<Index>(std::lround(width * sectors / (2 * std::numbers::pi))));

  detail::RawMesh<2> raw;
  detail::add_circle(raw, {centre, inner}, sectors);
  for (Index layer = 1; layer <= layers; ++layer) {
    const Index above = detail::add_circle(raw, {centre, outer * std::exp(width * (layer - layers) / layers)}, sectors);
    const Index below = above - sectors;
    for (Index i = 0; i < sectors; ++i) {
      Index from = i;
      Index to = (i + 1) % sectors;
      if ((i + layer) % 2 == 0) std::swap(from, to);  // alternating diagonals keep the mirror symmetries
      raw.cells.push_back({below + from, above + from, above + to});
      raw.cells.push_back({below + from, above + to, below + to});
    }
  }
  detail::add_circular_boundary(raw, "outer", std::move(outer_shape), layers * sectors, sectors);
  detail::add_circular_boundary(raw, "inner", detail::circular_piece({centre, inner}), 0, sectors);
  return detail::make_mesh(std::move(raw));
}

}  // namespace ptcfem
