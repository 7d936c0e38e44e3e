#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "ptcfem/step/paper_controller.hpp"

namespace ptcfem {

/// The paper's rule with bounded growth. A step is rejected when its matrix is not positive definite, a value is not
/// finite, or the energy does not fall.
struct SafeguardedController {
  static constexpr bool needs_definite_matrix = true;  ///< an indefinite step may run uphill

  double first_step_size = 0.5;  ///< k₀
  double largest_growth = 100;   ///< of the step size from one step to the next

  /// Accepts or rejects a step, and proposes the next size.
  [[nodiscard]] StepDecision decide(const StepReport& step) const {
    const double k = step.step_size;
    if (!step.usable) return {std::min(k / 4, 64 * first_step_size), false};
    if (step.negligible) return {std::min(largest_growth * k, detail::largest_step_size)};

    // The time in which the linearised flow changes by a factor e along δ; negative if it grows. Longer steps than
    // this are all the same Newton step, so there is no use in trying them one by one.
    const double time_constant = k * step.squared_increment / (step.residual_before - step.squared_increment);
    if (!lowers_energy(step)) return {time_constant > 0 ? std::min(k / 4, time_constant) : k / 4, false};

    const double predicted = std::clamp(detail::predicted_step_size(step), k / 4, largest_growth * k);
    if (time_constant < 0) return {std::min(predicted, std::max(k, -time_constant / 2))};

    // The formula takes any nonlinearity for a danger. A step that falls short of the linear prediction is none.
    const bool fell_short = step.residual_after > step.squared_increment;
    return {fell_short ? std::min(std::max(predicted, 3 * k), detail::largest_step_size) : predicted};
  }

 private:
  /// By the trapezoidal rule the energy changes by −k(⟨F(u), δ⟩ + ⟨F(u₊), δ⟩)/2, which needs no primitive of f.
  static bool lowers_energy(const StepReport& step) {
    return step.residual_before > 0 && step.residual_after > -0.9 * step.residual_before;
  }
};

}  // namespace ptcfem
