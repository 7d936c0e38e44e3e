#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "ptcfem/adapt/bisection.hpp"
#include "ptcfem/adapt/metric.hpp"
#include "ptcfem/adapt/remesh/remesh.hpp"
#include "ptcfem/adapt/schedule.hpp"

namespace ptcfem {
namespace detail {

/// The metric of an iterate, with the coefficients of the error's norm taken at the centroids.
template <int Dim>
ErrorMetric<Dim> error_metric(const P1Problem<Dim>& iteration, const Estimate& estimate) {
  const Space<Dim>& space = iteration.space;
  Vector diffusion(space.mesh.cell_count());
  Vector absorption(space.mesh.cell_count());
  space.topology.schedule.for_runs([&](Index begin, Index end) {
    for_blocks<1>(space.mesh, begin, end, [&](Index first, Index last, Index piece) {
      Block<Dim> block;
      for (Index c = first; c < last; ++c) {
        block.x[c - first] = mean_of(gather(space.mesh.vertices(), space.mesh.cells()[c]));
        block.u[c - first] = mean_of(gather(iteration.values, space.mesh.cells()[c]));
      }
      evaluate_diffusion(space.problem.diffusion.on(piece), block, last - first);
      for (Index c = first; c < last; ++c)
        diffusion[c] = block.value[c - first] * space.problem.weight(block.x[c - first]);
      iteration.sampler.evaluate(space.problem.reaction.on(piece), block, last - first);
      for (Index c = first; c < last; ++c) {
        absorption[c] = std::max(-block.slope[c - first], 0.0) * space.problem.weight(block.x[c - first]);
      }
    });
  });
  const Vector followed = estimate.soft_change.size() == 0 ? iteration.values : iteration.values + estimate.soft_change;
  return ErrorMetric<Dim>({space.mesh, space.topology, followed, diffusion, absorption, estimate.squared_indicators});
}

template <int Dim>
Pass pass_of(const Iterate<Dim>& iterate, const Estimate& estimate, const Goal& goal) {
  constexpr double largest_error = 1e6;  // relative; it gives a constant u a unit
  const P1Problem<Dim>& at = iterate.discrete();
  const double unit = std::max(at.gradient_norm(), estimate.total() / largest_error);
  const Vector movement = iterate.movement();
  // An inner side is in two cells, and one on the boundary in one.
  Pass pass{.vertices = static_cast<double>(at.mesh().vertex_count()),
            .boundary_vertices = 2.0 * side_count(at.space.topology) - (Dim + 1.0) * at.mesh().cell_count(),
            .error = estimate.total() / unit,
            .wanted_error = std::min(goal.tolerance, estimate.trust_limit) / unit,
            .movement = at.norm(movement) / unit,
            .max_vertices = static_cast<double>(goal.max_vertices),
            .unit = unit};
  if (estimate.soft_change.size() != 0)
    pass.soft_shift = largest_magnitude(movement) / (at.values.maxCoeff() - at.values.minCoeff());
  return pass;
}

}  // namespace detail

/// Fits stretched triangles, or a graded mesh in 1D, to the curvature of the iterate. It coarsens as well as refines,
/// and predicts from the estimate how many vertices the tolerance needs.
class Remeshing {
 public:
  static constexpr bool stretches_cells = true;  ///< so an estimator that needs regular cells does not fit
  static constexpr bool can_coarsen = true;      ///< continuation then asks it to, when a mesh is finer than it need be

  /// The next mesh: a new one, or a refinement of the last.
  template <int Dim>
  std::optional<Adapted<Dim>> refine(const Iterate<Dim>& iterate, const Estimate& estimate, const Goal& goal);

 private:
  std::tuple<detail::Schedule<1>, detail::Schedule<2>> schedules_;
};

template <int Dim>
std::optional<Adapted<Dim>> Remeshing::refine(const Iterate<Dim>& iterate, const Estimate& estimate, const Goal& goal) {
  const P1Problem<Dim>& iteration = iterate.discrete();
  const Mesh<Dim>& mesh = iterate.mesh();
  const detail::Topology<Dim>& topology = iteration.space.topology;
  std::optional<detail::ErrorMetric<Dim>> built;
  const auto metric = [&]() -> const detail::ErrorMetric<Dim>& {
    return built ? *built : built.emplace(detail::error_metric(iteration, estimate));
  };

  const detail::Pass pass = detail::pass_of(iterate, estimate, goal);
  const detail::Plan plan = std::get<Dim - 1>(schedules_).next(pass, [&](double vertices) {
    return metric().predicted_error(vertices) / pass.unit;
  });

  using Action = detail::Plan::Action;
  if (plan.action == Action::remesh) {
    auto [fitted, values] = detail::remesh(mesh, iterate.values(), metric().field(plan.vertices),
                                           static_cast<Index>(plan.vertices), static_cast<Index>(plan.limit));
    return Adapted<Dim>{std::move(fitted), std::move(values)};
  }
  if (plan.action == Action::refine_uniformly)
    return detail::carry_over(detail::uniform_refinement(mesh, topology), iterate.values());
  if (plan.action == Action::stop) return std::nullopt;
  std::vector<std::uint8_t> marks(mesh.cells().size(), 1);
  detail::thin_out(marks, estimate.squared_indicators, std::min((plan.vertices / pass.vertices - 1) / Dim, 0.99));
  auto refined = detail::bisect_within(mesh, topology, std::move(marks), estimate.squared_indicators,
                                       static_cast<Index>(plan.limit));
  if (!refined) return std::nullopt;
  return detail::carry_over(std::move(*refined), iterate.values());
}

}  // namespace ptcfem
