#pragma once

#include <cmath>
#include <concepts>

namespace ptcfem {

/// What a trial step u₊ = u + kδ has shown.
struct StepReport {
  double step_size = 0;             ///< k
  bool usable = false;              ///< false if the matrix was unfit or a value is not finite; the rest is then void
  bool negligible = false;          ///< the step is so short that rounding decides the numbers below
  double residual_before = 0;       ///< ⟨F(u), δ⟩
  double residual_after = 0;        ///< ⟨F(u₊), δ⟩
  double squared_increment = 0;     ///< ‖δ‖² in the inner product of pseudo-time
  double residual_norm_before = 0;  ///< the Euclidean norm of the residual vector at u
  double residual_norm_after = 0;   ///< and at u₊
  double contraction = 0;           ///< the length of one more step with the same matrix, over that of this one
};

/// A controller's answer to a trial step.
struct StepDecision {
  double step_size = 0;     ///< of the next trial
  bool accept = true;       ///< accepting an unusable step ends the run
  bool on_any_mesh = true;  ///< if false, the new step size is dropped when the mesh is refined
};

/// Chooses the step sizes in pseudo-time. If it has a member `needs_definite_matrix` that is true, a step whose matrix
/// is not positive definite is reported as unusable.
template <class Policy>
concept Controller = std::copy_constructible<Policy> && requires(Policy policy, const StepReport& report) {
  { policy.first_step_size } -> std::convertible_to<double>;
  { policy.decide(report) } -> std::convertible_to<StepDecision>;
};

namespace detail {

/// Beyond this a step is Newton's to the last digit.
inline constexpr double largest_step_size = 1e14;

/// Ends the run, as any step size does that is too short to get anywhere.
inline constexpr StepDecision give_up{1e-300};

}  // namespace detail
}  // namespace ptcfem
