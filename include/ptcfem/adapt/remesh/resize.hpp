#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/adapt/remesh/collapse.hpp"
#include "ptcfem/adapt/remesh/split.hpp"

namespace ptcfem::detail {

/// An edge to be split or collapsed. Its ends tell whether its slot still holds it.
struct Candidate {
  double length;
  Index edge;
  Index from;
  Index to;

  [[nodiscard]] bool is_current(const Triangulation& mesh) const {
    return mesh.from(edge) == from && mesh.to(edge) == to;
  }
};

/// The edges whose fitted length is wanted.
template <class Predicate>
std::vector<Candidate> edges_where(const Triangulation& mesh, const Predicate& wanted) {
  std::vector<Candidate> candidates;
  for (Index h = 0; h < mesh.edge_end(); ++h) {
    if (!mesh.leads(h)) continue;
    const double length = fitted_length(mesh, h);
    if (wanted(length)) candidates.push_back({length, h, mesh.from(h), mesh.to(h)});
  }
  return candidates;
}

/// Splits edges above a length, the longest first, while there are fewer than `most` vertices. Returns how many.
inline Index split_long_edges(Triangulation& mesh, double above, Index most) {
  const Index before = mesh.vertex_count;
  if (before >= most) return 0;
  std::vector<Candidate> candidates = edges_where(mesh, [&](double length) { return length > above; });
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& a, const auto& b) { return a.length > b.length; });
  for (const Candidate& candidate : candidates) {
    if (mesh.vertex_count >= most) break;
    if (candidate.is_current(mesh)) split(mesh, candidate.edge);
  }
  return mesh.vertex_count - before;
}

/// Collapses edges below a length, the shortest first, while there are more than `least` vertices. Returns how many.
inline Index collapse_short_edges(Triangulation& mesh, double below, double longest, Index least) {
  const Index before = mesh.vertex_count;
  if (before <= least) return 0;
  std::vector<Candidate> candidates = edges_where(mesh, [&](double length) { return length < below; });
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& a, const auto& b) { return a.length < b.length; });
  for (const Candidate& candidate : candidates) {
    if (mesh.vertex_count <= least) break;
    if (mesh.sites[candidate.from].freedom == Freedom::removed || mesh.sites[candidate.to].freedom == Freedom::removed)
      continue;
    if (!collapse(mesh, candidate.from, candidate.to, longest)) collapse(mesh, candidate.to, candidate.from, longest);
  }
  return before - mesh.vertex_count;
}

/// The metric length of the edges of an even mesh with `target` vertices, by a quadrature on the present cells.
inline double unit_for(const Triangulation& mesh, Index target) {
  double area = 0;
  double perimeter = 0;
  for (Index h = 0; h < mesh.edge_end(); ++h) {
    if (mesh.from(h) == absent) continue;
    const Site& a = mesh.sites[mesh.from(h)];
    const Site& b = mesh.sites[mesh.to(h)];
    if (mesh.twin(h) == absent) perimeter += metric_length(a, b);
    if (h % 3 != 0) continue;
    const Site& c = mesh.sites[mesh.apex(h)];
    const double root = (std::sqrt(a.density()) + std::sqrt(b.density()) + std::sqrt(c.density())) / 3;
    area += root * root * cross(b.position - a.position, c.position - a.position) / 2;
  }
  // target = area / (0.866 unit²) + perimeter / (2 unit)
  return (perimeter / 4 + std::sqrt(perimeter * perimeter / 16 + target * area / 0.866)) / target;
}

}  // namespace ptcfem::detail
