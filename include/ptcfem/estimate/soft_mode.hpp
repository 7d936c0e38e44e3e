#pragma once

#include <cmath>

#include "ptcfem/estimate/bubble_system.hpp"
#include "ptcfem/step/iteration.hpp"

namespace ptcfem::detail {

/// The direction φ in which the linearisation J resists least: Jφ = νPφ with the smallest |ν|, where P is the mass
/// matrix of max(f′, 0). It is the shift of an inner layer, or the way round a fold. An error along φ is its residual
/// over ν, so an estimate is only as good as the mesh's value of ν.
struct SoftMode {
  double stiffness = infinity;  // |ν|
  double doubt = 0;             // by how much ν may change on finer meshes, as a fraction of |ν|
  Vector bubbles = {};          // the error of φ
};

/// Inverse iteration with the prepared Jacobian, from a start that has a part of every mode. Returns |ν|, and leaves
/// φ with φᵀPφ = 1.
template <int Dim>
double find_softest_direction(Iteration<Dim>& iteration, Vector& mode) {
  const Vector& growth = iteration.linearisation.growth;
  mode.resize(growth.size());
  parallel_for(size_of(mode), [&](Index i) { mode[i] = 2 * scattered_point<1>(i)[0] - 0.7; });
  mode /= std::sqrt(weighted_square(growth, mode));
  double stiffness = infinity;
  for (int round = 0; round < 12; ++round) {
    if (!iteration.system.solve([&](Index i) { return growth[i] * mode[i]; }, mode, 0.05)) return 0;
    const double before = std::exchange(stiffness, 1 / std::sqrt(weighted_square(growth, mode)));
    if (!std::isfinite(stiffness)) break;
    mode *= stiffness;
    if (round >= 2 && stiffness > 0.9 * before) break;
  }
  return stiffness;
}

/// The P1 function whose value at each vertex is the mean of the bubbles around it.
template <int Dim>
Vector average_bubbles(const Space<Dim>& space, const Vector& bubbles) {
  Vector sum = Vector::Zero(space.mesh.vertex_count());
  Vector measure = sum;
  space.topology.schedule.for_cells([&](Index c) {
    const double size = cell_measure<Dim>(space.mesh.vertices(), space.mesh.cells()[c]);
    const double integral = size * bubble_mean<Dim> * sum_of(gather(bubbles, space.topology.cell_edges[c]));
    for (const Index vertex : space.mesh.cells()[c]) {
      sum[vertex] += integral;
      measure[vertex] += size;
    }
  });
  return sum.cwiseQuotient(measure);
}

/// ν changes for two reasons: φ is not linear on the cells, and f′ is not taken at the true solution, whose estimated
/// distance is `hats` and `bubbles`. Under a smooth shift the two cancel, so each is also doubted by itself.
template <int Dim>
SoftMode examine_soft_mode(Iteration<Dim>& iteration, const BubbleSystem<Dim>& system, const Vector& hats,
                           const Vector& bubbles) {
  const Space<Dim>& space = iteration.space;
  Vector mode;
  SoftMode soft{find_softest_direction(iteration, mode)};
  if (soft.stiffness == infinity) return soft;
  if (!(soft.stiffness > 0)) return {0, infinity};

  assign_zero(soft.bubbles, size_of(bubbles));
  const double from_mode = -system.solve(system.residual_of(mode), soft.bubbles);

  Linearisation corrected;
  linearise(space, iteration.sampler, Vector(iteration.values + hats + average_bubbles(space, bubbles)), corrected);
  const double from_solution =
      corrected.reaction.square(space.graph(), mode) - iteration.linearisation.reaction.square(space.graph(), mode);

  const double change = std::abs(from_mode + from_solution) + 0.15 * (std::abs(from_mode) + std::abs(from_solution));
  soft.doubt = std::isfinite(change) ? change / soft.stiffness : infinity;
  return soft;
}

}  // namespace ptcfem::detail
