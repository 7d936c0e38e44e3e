#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/adapt/remesh/triangulation.hpp"

namespace ptcfem::detail {

/// Moves a vertex to a point if its cells stay sound.
inline bool try_move(Triangulation& mesh, const std::vector<Index>& fan, const Point<2>& point) {
  for (const Index h : fan) {
    if (!mesh.admits(point, mesh.position(mesh.to(h)), mesh.position(mesh.apex(h)), mesh.edges[h].piece,
                     mesh.edges[next_edge(h)].piece, mesh.edges[previous_edge(h)].piece)) {
      return false;
    }
  }
  mesh.move(mesh.sites[mesh.from(fan.front())], point);
  return true;
}

/// Moves a vertex towards where the pulls of its edges balance; each pulls with its metric length.
inline void relax_inner(Triangulation& mesh, Index vertex) {
  const Site& site = mesh.sites[vertex];
  const std::vector<Index>& fan = mesh.fan(vertex);
  Point<2> pull = Point<2>::Zero();
  double stiffness = 0;
  for (const Index h : fan) {
    const Site& neighbour = mesh.sites[mesh.to(h)];
    const Point<2> edge = neighbour.position - site.position;
    const double weight = std::sqrt(std::sqrt(neighbour.scaled(edge).squaredNorm() / site.scaled(edge).squaredNorm()));
    pull += weight * edge;
    stiffness += weight;
  }
  try_move(mesh, fan, site.position + pull * (1 / stiffness));
}

/// Moves a vertex along its facets towards where both are equally long.
inline void relax_on_facets(Triangulation& mesh, Index vertex) {
  const std::vector<Index>& fan = mesh.fan(vertex);
  const Index out = fan.front();
  const Index in =
      previous_edge(*std::find_if(fan.begin(), fan.end(), [&](Index h) { return mesh.is_facet(previous_edge(h)); }));
  const double ahead = fitted_length(mesh, out);
  const double behind = fitted_length(mesh, in);
  const Index goal = ahead > behind ? mesh.to(out) : mesh.from(in);
  const double fraction = 0.4 * std::abs(ahead - behind) / std::max(ahead, behind);
  try_move(mesh, fan, mesh.between(mesh.position(vertex), mesh.position(goal), fraction, mesh.edges[out].piece));
}

/// Evens out the metric lengths of the edges, in one sweep over the vertices.
inline void smooth(Triangulation& mesh) {
  for (Index v = 0; v < mesh.site_end(); ++v) {
    if (mesh.sites[v].freedom == Freedom::anywhere) relax_inner(mesh, v);
    if (mesh.sites[v].freedom == Freedom::along_facets) relax_on_facets(mesh, v);
  }
}

}  // namespace ptcfem::detail
