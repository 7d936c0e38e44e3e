#pragma once

#include <algorithm>
#include <cmath>

#include "ptcfem/estimate/quadratic_residual.hpp"

namespace ptcfem::detail {

/// ∫ε|∇v|² + max(−f′, 0)·v², the square of the norm that the tolerance is about.
template <int Dim>
double squared_error_norm(const P1Problem<Dim>& iteration, const Vector& v) {
  const double absorbed =
      quadratic_form(iteration.linearisation.reaction, v) + weighted_square(iteration.linearisation.growth, v);
  return iteration.space.gradient_square(v) + std::max(absorbed, 0.0);
}

/// The discretisation error as a P2 function, from one block Gauss–Seidel sweep on the linearised problem: first
/// the bubbles, which find the local error, then the hat functions, which carry it across the domain.
template <int Dim>
struct QuadraticError {
  /// The iteration's system must hold the Jacobian, or be `singular`.
  QuadraticError(P1Problem<Dim>& iteration, bool singular, double tolerance = 0.3) : system(iteration.space) {
    QuadraticResidual<Dim> residual(iteration, system);
    find_bubbles(residual);
    squared_indicators = std::move(residual.beyond_quadratics);
    if (squared_indicators.size() == 0) assign_zero(squared_indicators, iteration.space.mesh.cell_count());
    squared_norm = squared_local = parallel_sum(
        size_of(squared_indicators), [&](Index c) { return squared_indicators[c] += system.cell_energy(c, bubbles); });

    Vector& quadrature_error = residual.on_hats;
    Vector load = tabulate(size_of(quadrature_error),
                           [&](Index i) { return quadrature_error[i] -= iteration.linearisation.residual[i]; });
    system.subtract_from_hats(bubbles, load);
    if (singular) return;

    // Where no direction is soft, a single iteration shows whether the hats matter.
    const bool may_be_soft = largest_magnitude(iteration.linearisation.growth) > 0;
    double carried = 0;
    for (const double asked : {may_be_soft ? tolerance : 0.6, tolerance}) {
      is_complete = iteration.system.solve([&](Index i) { return load[i]; }, hats, asked);
      if (!is_complete) return;
      carried = squared_error_norm(iteration, hats);
      if (asked == tolerance || iteration.system.relative_error() <= tolerance || carried < 0.05 * squared_norm) break;
    }
    squared_norm += carried;
    blame_quadrature(iteration.space, quadrature_error, carried);
  }

  BubbleSystem<Dim> system;
  Vector bubbles;
  Vector hats;
  Vector squared_indicators;
  double squared_norm = 0;
  double squared_local = 0;  // the part that the hats do not carry
  bool is_complete = false;  // false: the hats are missing

 private:
  void find_bubbles(QuadraticResidual<Dim>& residual) {
    bubbles = std::move(residual.boundary_bubbles);
    const auto& fixed = system.fixed_edges;
    if (std::any_of(fixed.begin(), fixed.end(), [&](Index e) { return bubbles[e] != 0; })) {
      system.add_stiffness_product(-bubbles, residual.on_bubbles);
    }
    system.solve(std::move(residual.on_bubbles), bubbles);
  }

  /// A jump of f inside a cell spoils the solution far away. The work of each vertex's quadrature error on the hats
  /// says where it comes from.
  void blame_quadrature(const Space<Dim>& space, Vector& quadrature_error, double carried) {
    Vector& work = quadrature_error;
    const double total = parallel_sum(
        size_of(work), [&](Index i) { return work[i] = space.fixed[i] != 0 ? 0 : std::abs(work[i] * hats[i]); });
    if (!(total > 0)) return;
    constexpr double cells_per_vertex = by_dimension<Dim>(2, 6);
    const double factor = std::min(1.0, carried / total) / cells_per_vertex;
    parallel_for(space.mesh.cell_count(),
                 [&](Index c) { squared_indicators[c] += factor * sum_of(gather(work, space.mesh.cells()[c])); });
  }
};

}  // namespace ptcfem::detail
