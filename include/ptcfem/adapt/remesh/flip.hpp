#pragma once

#include <vector>

#include "ptcfem/adapt/remesh/triangulation.hpp"

namespace ptcfem::detail {

/// Replaces the edge a→b between the cells abc and bad by c–d, if both new cells are sound.
inline bool flip(Triangulation& mesh, Index h) {
  const Index twin = mesh.twin(h);
  const HalfEdge bc = mesh.edges[next_edge(h)];
  const HalfEdge ca = mesh.edges[previous_edge(h)];
  const HalfEdge ad = mesh.edges[next_edge(twin)];
  const HalfEdge db = mesh.edges[previous_edge(twin)];
  const Point<2>& c = mesh.position(ca.from);
  const Point<2>& d = mesh.position(db.from);
  if (!mesh.admits(d, c, mesh.position(ad.from), absent, ca.piece, ad.piece) ||
      !mesh.admits(c, d, mesh.position(bc.from), absent, db.piece, bc.piece)) {
    return false;
  }
  mesh.edges[h].from = db.from;
  mesh.edges[twin].from = ca.from;
  mesh.put(next_edge(h), ca);
  mesh.put(previous_edge(h), ad);
  mesh.put(next_edge(twin), db);
  mesh.put(previous_edge(twin), bc);
  return true;
}

/// Delaunay's criterion in the sum of the four vertices' metrics: the two angles opposite the edge exceed π.
inline bool violates_delaunay(const Triangulation& mesh, Index h) {
  const Site& a = mesh.sites[mesh.from(h)];
  const Site& b = mesh.sites[mesh.to(h)];
  const Site& c = mesh.sites[mesh.apex(h)];
  const Site& d = mesh.sites[mesh.apex(mesh.twin(h))];
  const Point<2> ca = a.position - c.position;
  const Point<2> cb = b.position - c.position;
  const Point<2> da = a.position - d.position;
  const Point<2> db = b.position - d.position;
  double at_c = 0;
  double at_d = 0;
  for (const Site* site : {&a, &b, &c, &d}) {
    at_c += site->scaled(ca).dot(site->scaled(cb));
    at_d += site->scaled(da).dot(site->scaled(db));
  }
  const double cotangent_c = at_c * cross(db, da);
  const double cotangent_d = at_d * cross(ca, cb);
  return cotangent_c + cotangent_d < -0.01 * (std::abs(cotangent_c) + std::abs(cotangent_d));
}

/// Flips edges for which `wanted(mesh, h)` holds, and then their neighbours. With a metric that varies, flips can run
/// in a circle, so each edge sets off a limited number.
template <class Criterion>
void flip_edges(Triangulation& mesh, const Criterion& wanted) {
  std::vector<Index> pending;
  for (Index start = 0; start < mesh.edge_end(); ++start) {
    if (!mesh.leads(start)) continue;
    int allowance = 64;
    for (pending.push_back(start); !pending.empty();) {
      const Index h = pending.back();
      pending.pop_back();
      if (mesh.is_facet(h) || allowance == 0 || !wanted(mesh, h) || !flip(mesh, h)) continue;
      --allowance;
      const Index twin = mesh.twin(h);
      for (const Index side : {next_edge(h), previous_edge(h), next_edge(twin), previous_edge(twin)}) {
        if (std::max(side, mesh.twin(side)) <= start) pending.push_back(side);  // the sweep has the others ahead
      }
    }
  }
}

}  // namespace ptcfem::detail
