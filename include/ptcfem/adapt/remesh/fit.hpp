#pragma once

#include <algorithm>

#include "ptcfem/adapt/remesh/flip.hpp"
#include "ptcfem/adapt/remesh/outline.hpp"
#include "ptcfem/adapt/remesh/resize.hpp"
#include "ptcfem/adapt/remesh/smooth.hpp"

namespace ptcfem::detail {

/// Splits and collapses edges until few are far from the fitted length.
inline void even_out(Triangulation& mesh, Index target, Index limit) {
  Index earlier = 0;
  for (int round = 0; round < 60; ++round) {
    mesh.unit = unit_for(mesh, target);
    Index changes = collapse_short_edges(mesh, 0.68, 1.5, 0);
    changes += split_long_edges(mesh, 1.42, limit);
    flip_edges(mesh, violates_delaunay);
    if (changes < 0.3 * mesh.vertex_count) smooth(mesh);
    if (changes <= 0.1 * mesh.vertex_count) break;
    if (changes < 0.3 * mesh.vertex_count && std::abs(changes - earlier) < changes / 4) break;  // they undo each other
    earlier = changes;
  }
}

/// Splits the longest edges or collapses the shortest until the mesh has `target` vertices.
inline void land(Triangulation& mesh, Index target) {
  for (double reach = 1.2; reach < 4 && std::abs(mesh.vertex_count - target) > target / 200; reach *= 1.2) {
    split_long_edges(mesh, 1.42 / reach, target);
    collapse_short_edges(mesh, 0.68 * reach, 1.5 * reach, target);
    flip_edges(mesh, violates_delaunay);
  }
}

/// Fits the mesh to the metric, with `target` vertices unless the outline needs more, and never more than `limit`.
inline void fit(Triangulation& mesh, Index target, Index limit) {
  const Index outline = fix_corners(mesh) + bound_turning(mesh, target);
  target = std::min(std::max(target, outline + target / 2), limit);
  even_out(mesh, target, limit);
  land(mesh, target);
  for (int sweep = 0; sweep < 2; ++sweep) {
    smooth(mesh);
    flip_edges(mesh, violates_delaunay);
  }
}

}  // namespace ptcfem::detail
