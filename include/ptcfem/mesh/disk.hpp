#pragma once

#include <cmath>
#include <numbers>
#include <utility>

#include "ptcfem/mesh/curve_boundary.hpp"
#include "ptcfem/mesh/make_mesh.hpp"

namespace ptcfem {
namespace detail {

/// Adds equally spaced vertices on a circle, counter-clockwise from its rightmost point. Their count is a multiple of
/// 4, so that the quarters are exact copies of each other. Returns the first.
inline Index add_circle(RawMesh<2>& raw, const Circle& circle, Index count) {
  const auto first = static_cast<Index>(raw.vertices.size());
  for (Index i = 0; i < count; ++i) {
    const double angle = 2 * std::numbers::pi * (i % (count / 4)) / count;
    Point<2> ray(std::cos(angle), std::sin(angle));
    for (Index turn = 0; turn < i / (count / 4); ++turn) ray = Point<2>(-ray[1], ray[0]);
    raw.vertices.emplace_back(circle.centre + circle.radius * ray);
  }
  return first;
}

/// Makes the vertices of add_circle the next boundary.
inline void add_circular_boundary(RawMesh<2>& raw, const char* name, FacetPiece shape, Index first, Index count) {
  const auto piece = static_cast<Index>(raw.curves.size());
  for (Index i = 0; i < count; ++i) raw.facets.push_back({{first + i, first + (i + 1) % count}, piece});
  raw.curves.push_back(std::move(shape));
  raw.boundaries.push_back({name, piece + 1, {piece}});
}

}  // namespace detail

/// A disk, whose curved boundary is "outer" (1).
inline Mesh<2> disk(const Point<2>& centre, double radius) {
  constexpr Index sectors = 8;
  detail::FacetPiece shape = detail::circular_piece({centre, radius});
  detail::RawMesh<2> raw;
  raw.vertices.push_back(centre);
  const Index middle = detail::add_circle(raw, {centre, 0.55 * radius}, sectors);
  const Index rim = detail::add_circle(raw, {centre, radius}, 2 * sectors);
  for (Index i = 0; i < sectors; ++i) {
    const Index next = (i + 1) % sectors;
    const Index between = rim + 2 * i + 1;
    raw.cells.push_back({0, middle + i, middle + next});
    raw.cells.push_back({middle + i, rim + 2 * i, between});
    raw.cells.push_back({middle + i, between, middle + next});
    raw.cells.push_back({middle + next, between, rim + 2 * next});
  }
  detail::add_circular_boundary(raw, "outer", std::move(shape), rim, 2 * sectors);
  return detail::make_mesh(std::move(raw));
}

}  // namespace ptcfem
