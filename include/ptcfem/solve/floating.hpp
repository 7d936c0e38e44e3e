#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "ptcfem/core/disjoint_sets.hpp"
#include "ptcfem/fem/p1_problem.hpp"
#include "ptcfem/step/status.hpp"

namespace ptcfem::detail {

/// For each vertex, the lowest vertex that it is connected to.
inline std::vector<Index> components(const EdgeGraph& graph) {
  DisjointSets parts(graph.vertex_count());
  std::vector<Index> root(graph.vertex_count());
  for (Index v = 0; v < graph.vertex_count(); ++v) {
    for (Index e = graph.first[v]; e < graph.first[v + 1]; ++e) parts.join(v, graph.head[e]);
  }
  for (Index v = 0; v < graph.vertex_count(); ++v) root[v] = parts.root(v);
  return root;
}

/// A part of the domain floats if it has no Dirichlet vertex and neither f nor a flux in it depends on u. Then there
/// is no solution if its sources do not balance, and else a solution for every constant.
template <int Dim>
std::optional<Status> floating_part(const P1Problem<Dim>& iteration) {
  const std::vector<Index> root = components(iteration.space.graph());
  const Index count = size_of(iteration.values);
  std::vector<bool> floats(count);
  for (Index v = 0; v < count; ++v) floats[v] = root[v] == v;
  const auto any_left_after = [&](const Linearisation& seen) {
    for (Index v = 0; v < count; ++v) {
      if (iteration.space.fixed[v] != 0 || seen.reaction.diagonal[v] != 0) floats[root[v]] = false;
    }
    return std::find(floats.begin(), floats.end(), true) != floats.end();
  };
  if (!any_left_after(iteration.linearisation)) return std::nullopt;

  // f′ = 0 at the guess proves nothing: try levels of every size.
  Linearisation at_zero;
  Linearisation at_level;
  linearise(iteration.space, {iteration.sampler.bounds, 0}, Vector::Zero(count), at_zero);
  for (const double level : {1e-24, -1e-18, 1e-12, -1e-6, 1e-3, 1.0, -1.0, 1e3, -1e6, 1e12, -1e18, 1e24}) {
    linearise(iteration.space, {iteration.sampler.bounds, std::abs(level)}, Vector::Constant(count, level), at_level);
    for (Index v = 0; v < count; ++v) floats[root[v]] = floats[root[v]] && at_level.residual[v] == at_zero.residual[v];
    if (!any_left_after(at_level)) return std::nullopt;
  }

  Vector net = Vector::Zero(count);
  Vector gross = Vector::Zero(count);
  for (Index v = 0; v < count; ++v) {
    net[root[v]] += at_zero.residual[v];
    gross[root[v]] += std::abs(at_zero.residual[v]);
  }
  for (Index v = 0; v < count; ++v) {
    if (floats[v] && std::abs(net[v]) > 0.01 * gross[v]) return Status::no_steady_state;  // beyond quadrature errors
  }
  return Status::not_unique;
}

/// Whether some part nearly floats: what ties its level down is little more than the rounding error of the stiffness.
template <int Dim>
bool level_is_lost_in_rounding(const P1Problem<Dim>& at) {
  constexpr double least_tie = 1e4 * std::numeric_limits<double>::epsilon();
  const std::vector<Index> root = components(at.space.graph());
  Vector surplus = Vector::Zero(at.values.size());
  for (Index v = 0; v < size_of(surplus); ++v) {
    const double tie = at.space.fixed[v] != 0 ? infinity : std::abs(at.linearisation.reaction.diagonal[v]);
    surplus[root[v]] += tie - least_tie * at.space.stiffness.diagonal[v];
  }
  return surplus.minCoeff() < 0;
}

}  // namespace ptcfem::detail
