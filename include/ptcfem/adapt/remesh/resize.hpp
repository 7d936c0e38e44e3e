#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "ptcfem/adapt/remesh/collapse.hpp"
#include "ptcfem/adapt/remesh/split.hpp"

namespace ptcfem::detail {

/// An edge to be split or collapsed.
struct Candidate {
  double length;
  Index edge;
  Index from;
  Index to;

  [[nodiscard]] bool has_ends(const Triangulation& mesh) const {
    return mesh.sites[from].freedom != Freedom::removed && mesh.sites[to].freedom != Freedom::removed;
  }

  /// The half-edge, which splits next to it may have moved to another slot.
  [[nodiscard]] Index find(Triangulation& mesh) const {
    if (mesh.from(edge) == from && mesh.to(edge) == to) return edge;
    if (!has_ends(mesh)) return absent;
    for (const Index h : mesh.fan(from)) {
      if (mesh.to(h) == to) return h;
    }
    return absent;
  }
};

/// The edges whose fitted length is outside a range, in the order of the cells.
struct Misfits {
  void find(Triangulation& mesh, double shortest, double longest) {
    too_short.clear();
    too_long.clear();
    leading_.resize(mesh.edges.size() + 1);
    std::size_t count = 0;
    for (Index h = 0; h < mesh.edge_end(); ++h) {  // without a branch, which would be mispredicted half of the time
      leading_[count] = h;
      count += mesh.leads(h) ? 1 : 0;
    }
    leading_.resize(count);
    for (const Index h : leading_) {
      const double length = fitted_length(mesh, h);
      if (length < shortest) too_short.push_back({length, h, mesh.from(h), mesh.to(h)});
      if (length > longest) too_long.push_back({length, h, mesh.from(h), mesh.to(h)});
    }
  }

  std::vector<Candidate> too_short;
  std::vector<Candidate> too_long;

 private:
  std::vector<Index> leading_;
};

/// Sorts by `badness`, the worst first, into classes 9 % wide. Within a class, neighbours in memory stay so.
template <class Badness>
void worst_first(std::vector<Candidate>& candidates, const Badness& badness) {
  constexpr int classes = 64;
  const auto class_of = [&](const Candidate& candidate) {
    const auto bits = [](double x) { return static_cast<int>(std::bit_cast<std::uint64_t>(x) >> 49); };  // 8 log₂ x
    return std::clamp(bits(64) - bits(badness(candidate.length)), 0, classes - 1);
  };
  std::array<Index, classes + 1> first{};
  for (const Candidate& candidate : candidates) ++first[class_of(candidate) + 1];
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<Candidate> sorted(candidates.size());
  for (const Candidate& candidate : candidates) sorted[first[class_of(candidate)]++] = candidate;
  candidates = std::move(sorted);
}

/// Splits edges, the longest first, while there are fewer than `most` vertices. Returns how many.
inline Index split_edges(Triangulation& mesh, std::vector<Candidate>& candidates, Index most) {
  const Index before = mesh.vertex_count;
  worst_first(candidates, [](double length) { return length; });
  for (const Candidate& candidate : candidates) {
    if (mesh.vertex_count >= most) break;
    if (const Index h = candidate.find(mesh); h != absent) split(mesh, h);
  }
  return mesh.vertex_count - before;
}

/// Collapses edges, the shortest first, while there are more than `least` vertices. Returns how many.
inline Index collapse_edges(Triangulation& mesh, std::vector<Candidate>& candidates, double longest, Index least) {
  const Index before = mesh.vertex_count;
  worst_first(candidates, [](double length) { return 1 / length; });
  for (const Candidate& candidate : candidates) {
    if (mesh.vertex_count <= least) break;
    if (!candidate.has_ends(mesh)) continue;
    if (!collapse(mesh, candidate.from, candidate.to, longest)) collapse(mesh, candidate.to, candidate.from, longest);
  }
  return before - mesh.vertex_count;
}

/// The metric length of the edges of an even mesh with `target` vertices, by a quadrature on the present cells.
inline double unit_for(Triangulation& mesh, Index target) {
  double area = 0;
  double perimeter = 0;
  for (Index first = 0; first < mesh.edge_end(); first += 3) {
    if (mesh.from(first) == absent) continue;
    const Site& a = mesh.sites[mesh.from(first)];
    const Site& b = mesh.sites[mesh.from(first + 1)];
    const Site& c = mesh.sites[mesh.from(first + 2)];
    const double sizes = a.size + b.size + c.size;
    area += 4.5 * cross(b.position - a.position, c.position - a.position) / (sizes * sizes);
    for (Index h = first; h < first + 3; ++h) {
      if (mesh.twin(h) == absent) perimeter += mesh.length(h);
    }
  }
  // target = area / (0.866 unit²) + perimeter / (2 unit)
  return (perimeter / 4 + std::sqrt(perimeter * perimeter / 16 + target * area / 0.866)) / target;
}

}  // namespace ptcfem::detail
