#pragma once

#include <algorithm>
#include <cmath>

#include "ptcfem/step/controller.hpp"

namespace ptcfem {
namespace detail {

/// k* = k/2 · |⟨F(u), δ⟩ − ‖δ‖²| / |⟨F(u₊), δ⟩ − ‖δ‖²|. A linear f makes it infinite; at a solution it is 0/0.
inline double predicted_step_size(const StepReport& step) {
  const double ratio =
      std::abs((step.residual_before - step.squared_increment) / (step.residual_after - step.squared_increment));
  return ratio > 0 ? std::min(step.step_size / 2 * ratio, largest_step_size) : step.step_size;
}

}  // namespace detail

/// Amrein and Wihler's rule: every step is accepted, and the size changes only when the mesh does not.
struct PaperController {
  double first_step_size = 1;  ///< k₀

  /// The size that minimises the predicted residual.
  [[nodiscard]] static StepDecision decide(const StepReport& step) {
    return {.step_size = detail::predicted_step_size(step), .on_any_mesh = false};
  }
};

}  // namespace ptcfem
