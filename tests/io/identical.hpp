#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "ptcfem/fem/solution.hpp"

namespace io_test {

/// Whether two solutions agree in every bit that a file holds.
template <int Dim>
bool identical(const ptcfem::Solution<Dim>& first, const ptcfem::Solution<Dim>& second) {
  const auto each = [](const auto& a, const auto& b, const auto& same) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), same);
  };
  const auto bits = [](double a, double b) {
    return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b);
  };
  const auto vectors = [&](const auto& a, const auto& b) { return each(a, b, bits); };
  const auto facets = [](const auto& a, const auto& b) { return a.vertices == b.vertices && a.piece == b.piece; };
  const auto groups = [](const auto& a, const auto& b) {
    return a.name == b.name && a.number == b.number && a.pieces == b.pieces;
  };
  const auto landmarks = [&](const auto& a, const auto& b) {
    return a.name == b.name && a.number == b.number && each(a.points, b.points, vectors);
  };
  const auto pieces = [&](const auto& a, const auto& b) {
    return a.interior == b.interior && !a.project == !b.project && !a.circle == !b.circle &&
           (!a.circle || (vectors(a.circle->centre, b.circle->centre) && bits(a.circle->radius, b.circle->radius)));
  };
  const auto& a = first.mesh().data();
  const auto& b = second.mesh().data();
  return vectors(first.values(), second.values()) && bits(first.radial_power(), second.radial_power()) &&
         each(a.vertices, b.vertices, vectors) && a.cells == b.cells && a.cell_pieces == b.cell_pieces &&
         each(a.facets, b.facets, facets) && each(a.labels.boundaries, b.labels.boundaries, groups) &&
         each(a.labels.regions, b.labels.regions, groups) && each(a.labels.landmarks, b.labels.landmarks, landmarks) &&
         each(a.labels.facet_pieces, b.labels.facet_pieces, pieces) &&
         a.labels.cell_piece_count == b.labels.cell_piece_count && a.labels.origin == b.labels.origin;
}

}  // namespace io_test
