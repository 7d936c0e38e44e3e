#pragma once

#include <cmath>

#include "ptcfem/estimate/dirichlet_lifting.hpp"
#include "ptcfem/estimate/equilibrated_flux.hpp"

namespace ptcfem::detail {

/// The bound of a semilinear problem's solution in a Lagrange space, from a flux on the same mesh. What a flux leaves
/// unbalanced counts with the length of a needle, so there a higher degree is tried, while it may get below `wanted`.
template <int Dim>
ErrorBound lagrange_bound(const WeakForm<Dim>& form, const LagrangeFields<Dim>& u, double wanted) {
  constexpr int most_added_degrees = 3;
  constexpr double negligible = 0.5;  // the remainders over the distance
  constexpr double least_gain = 0.7;  // a degree that leaves more of the bound is the last
  const ProblemData<Dim>& stated = form.model.system.equations[0].stated;
  const Approximation<Dim> given{
      stated, form.model.conditions[0], {stated.bounds, form.scales[0]}, u.space, u.field(0)};
  const Vector lifting = squared_dirichlet_lifting(form, u);
  ErrorBound best;
  for (int added = 1; added <= most_added_degrees; ++added) {
    const EquilibratedFlux<Dim> flux(given, u.space.degree() + added);
    const Vector squares = flux.squared_bounds() + lifting;
    const double found = std::sqrt(squares.sum());
    const double distance = std::sqrt(flux.squared_distances.sum());
    const bool may_gain = found < least_gain * best.value && flux.remainders.norm() > negligible * distance;
    if (found < best.value) best = {found, squares, flux.is_monotone(), flux.is_monotone() && !touches_axis(stated)};
    if (!may_gain || distance > wanted) break;
  }
  return best;
}

}  // namespace ptcfem::detail
