#pragma once

#include "ptcfem/step/controller.hpp"

namespace ptcfem {

/// Takes every step with the same size.
struct ConstantController {
  double first_step_size = 1;  ///< and that of all later steps

  /// Accepts the step and keeps its size.
  [[nodiscard]] static StepDecision decide(const StepReport& step) { return {step.step_size}; }
};

}  // namespace ptcfem
