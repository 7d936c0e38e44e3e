#pragma once

#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "ptcfem/mesh/make_mesh.hpp"

namespace ptcfem {

/// The interval from a to b in equal cells. Its ends are the boundaries "left" (1) and "right" (2).
inline Mesh<1> interval(double a, double b, Index cells = 2) {
  if (!(a < b) || !std::isfinite(b - a)) {
    throw std::invalid_argument(
        detail::message("the interval from ", a, " to ", b, " is empty or not finite; give finite ends with a < b"));
  }
  if (constexpr Index most = std::numeric_limits<Index>::max() / 4; cells < 1 || cells > most) {
    throw std::invalid_argument(detail::message("an interval cannot have ", cells, " cells; give 1 to ", most));
  }
  detail::RawMesh<1> raw;
  for (Index i = 0; i <= cells; ++i) raw.vertices.emplace_back(std::lerp(a, b, static_cast<double>(i) / cells));
  for (Index i = 0; i < cells; ++i) raw.cells.push_back({i, i + 1});
  raw.facets = {{{0}, 0}, {{cells}, 1}};
  raw.boundaries = {{"left", 1, {0}}, {"right", 2, {1}}};
  return detail::make_mesh(std::move(raw));
}

}  // namespace ptcfem
