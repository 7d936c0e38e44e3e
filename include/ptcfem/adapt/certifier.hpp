#pragma once

#include <algorithm>
#include <cmath>

#include "ptcfem/adapt/flux_search.hpp"

namespace ptcfem::detail {

/// An estimate steers the meshes, and a bound ends the run: before an estimate with a split meets the tolerance, it is
/// raised to the bound from an equilibrated flux.
template <int Dim>
class Certifier {
 public:
  /// The iteration must have settled.
  void certify(const P1Problem<Dim>& at, const Goal& goal, Estimate& estimate);

 private:
  /// On the bound, for its quadrature and for taking f′ at the iterate.
  static constexpr double allowance = 1.02;

  /// No flux is sharper than rounding. But an error that is a good part of ∇u is below the rounding level only because
  /// u has a large offset, and is real down to a few units in the last place.
  static bool is_noise(const P1Problem<Dim>& at, double error) {
    constexpr double good_part = 1e-6;
    constexpr double few_units = 2;
    const double level = at.rounding_level();
    const bool is_offset = at.gradient_norm() > level && error > good_part * at.gradient_norm();
    return error <= (is_offset ? few_units / rounding_ulps : 1) * level;
  }

  /// What is left of a whole if a part is taken away in quadrature.
  static double remainder(double whole, double part) {
    return part < whole ? whole * std::sqrt(1 - std::pow(part / whole, 2)) : 0;
  }

  FluxSearch<Dim> search_;
  bool was_too_small_ = false;  // the last bound was well above the estimate, so the bound steers too
};

template <int Dim>
void Certifier<Dim>::certify(const P1Problem<Dim>& at, const Goal& goal, Estimate& estimate) {
  if (!estimate.split) return;
  const ErrorSplit split = *estimate.split;
  const double other = remainder(estimate.discretisation, split.expected());
  const double room =
      remainder(std::min(goal.tolerance, estimate.trust_limit), std::hypot(estimate.linearisation, other));
  if (split.expected() <= room || was_too_small_) {
    const double wanted = room > 0 ? split.eta_for(room) / allowance : 0;
    const ErrorBound bound =
        is_noise(at, split.expected()) ? ErrorBound{} : search_.bound(at, estimate, split.local, wanted);
    const bool exists = std::isfinite(bound.value);
    const double error = split.error_for(exists ? allowance * bound.value : ErrorSplit::safety_factor * split.local);
    was_too_small_ = error > ErrorSplit::safety_factor * split.expected();
    estimate.discretisation = std::max(estimate.discretisation, std::hypot(error, other));
    estimate.is_bound = bound.is_proved && split.soft == 0;
    if (exists && error > room)
      estimate.squared_indicators = estimate.squared_indicators.cwiseMax(bound.squared_indicators);
  }
  search_.remember(at, estimate);
}

}  // namespace ptcfem::detail
