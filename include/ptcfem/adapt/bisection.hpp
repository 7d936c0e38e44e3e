#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/adapt/doerfler_marking.hpp"
#include "ptcfem/adapt/refinement.hpp"

namespace ptcfem {
namespace detail {

/// Keeps about the given fraction of the bisections that the marks ask for: those that remove the most error.
inline void thin_out(std::vector<std::uint8_t>& marks, const Vector& squared_indicators, double fraction) {
  const auto second_gain = [&](Index c) { return squared_indicators[c] / 4; };
  std::vector<double> gains;
  for (Index c = 0; c < size_of(squared_indicators); ++c) {
    if (marks[c] > 0) gains.push_back(squared_indicators[c]);
    if (marks[c] > 1) gains.insert(gains.end(), 2, second_gain(c));
  }
  const auto first_dropped = gains.begin() + static_cast<std::ptrdiff_t>(fraction * static_cast<double>(gains.size()));
  std::nth_element(gains.begin(), first_dropped, gains.end(), std::greater<>());
  for (Index c = 0; c < size_of(squared_indicators); ++c) {
    const std::uint8_t deserved = second_gain(c) > *first_dropped ? 2 : squared_indicators[c] > *first_dropped ? 1 : 0;
    marks[c] = std::min(marks[c], deserved);
  }
}

/// Bisects the marked cells, or as many of the worst as leave at most `limit` vertices. Nothing if none can be.
template <int Dim>
std::optional<Refined<Dim>> bisect_within(const Mesh<Dim>& mesh, const Topology<Dim>& topology,
                                          std::vector<std::uint8_t> marks, const Vector& squared_indicators,
                                          Index limit) {
  const double room = limit - mesh.vertex_count();
  while (room > 0) {
    const std::vector<std::uint8_t> edges = edges_to_bisect(mesh, topology, marks);
    const auto added =
        static_cast<double>(std::count_if(edges.begin(), edges.end(), [](auto cut) { return cut != 0; }));
    if (added == 0) break;
    if (added <= room) return bisect(mesh, topology, edges);
    thin_out(marks, squared_indicators, 0.97 * room / added);
  }
  return std::nullopt;
}

}  // namespace detail

/// Conforming newest-vertex bisection of the marked cells. The iterate is carried over exactly.
template <Marking Marks = DoerflerMarking>
struct Bisection {
  Marks marking = {};  ///< chooses the cells

  /// The last pass marks fewer cells, so as to stay within the vertex limit.
  template <int Dim>
  std::optional<Adapted<Dim>> refine(const Iterate<Dim>& iterate, const Estimate& estimate, const Goal& goal) {
    if (iterate.mesh().vertex_count() > 0.94 * goal.max_vertices) return std::nullopt;
    auto refined =
        detail::bisect_within(iterate.mesh(), iterate.data().space.topology, marking.mark(estimate.squared_indicators),
                              estimate.squared_indicators, goal.max_vertices);
    if (!refined) return std::nullopt;
    return detail::carry_over(std::move(*refined), iterate.values());
  }
};

/// Bisection{MaximumMarking{}} names its marking.
template <Marking Marks>
Bisection(Marks) -> Bisection<Marks>;

}  // namespace ptcfem
