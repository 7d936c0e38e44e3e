#pragma once

#include <algorithm>
#include <optional>

#include "ptcfem/solve/status.hpp"
#include "ptcfem/step/iteration.hpp"

namespace ptcfem::detail {

/// Follows the accepted steps, and tells when more of them are of no use.
class Watchdog {
 public:
  template <int Dim>
  std::optional<Status> watch(const Iteration<Dim>& iteration) {
    const double size = iteration.sampler.scale;
    const double stride = largest_magnitude(iteration.increment);
    const bool grows = size - size_ > stride / 4;
    short_steps_ = stride > 1e-4 * size ? 0 : short_steps_ + 1;
    growing_steps_ = grows ? growing_steps_ + 1 : iteration.step.negligible ? growing_steps_ : 0;
    residual_ = iteration.step.residual_norm_after;
    if (growing_steps_ <= 1) first_residual_ = residual_;
    size_ = size;
    peak_ = std::max(peak_, size);
    if (growing_steps_ >= 300 && is_running_away()) return Status::no_steady_state;
    if (goes_in_circles(iteration)) return Status::stagnated;
    return std::nullopt;
  }

  /// Why the run cannot go on.
  [[nodiscard]] Status blame(bool met_non_finite) const {
    if (is_running_away()) return Status::no_steady_state;
    return met_non_finite ? Status::not_finite : Status::stagnated;
  }

  /// How far u has fallen from its peak, after each further factor of 10¹⁴; otherwise nothing.
  std::optional<double> decay() {
    if (size_ == 0 || size_ > next_decay_ * peak_) return std::nullopt;
    next_decay_ *= 1e-14;
    return size_ / peak_;
  }

  void start_from_zero() {
    size_ = peak_ = 0;
    next_decay_ = 1e-14;
  }

  void new_mesh() { steps_on_mesh_ = 0; }

 private:
  static constexpr int window = 40;

  /// u has risen step after step. The residual has exploded, or it has not fallen and the steps are still long.
  [[nodiscard]] bool is_running_away() const {
    return growing_steps_ >= 4 && residual_ >= first_residual_ * (short_steps_ < 10 ? 0.5 : 1e12);
  }

  /// Over a window of steps, neither has the iterate got anywhere nor have the steps become shorter.
  template <int Dim>
  bool goes_in_circles(const Iteration<Dim>& iteration) {
    if (++steps_on_mesh_ < window) return false;
    path_ += iteration.increment.template lpNorm<1>();
    if (steps_on_mesh_ % window != 0) return false;
    const bool circles = steps_on_mesh_ > window && iteration.correction_length >= 0.5 * correction_ &&
                         (iteration.values - landmark_).template lpNorm<1>() <= 0.1 * path_;
    landmark_ = iteration.values;
    correction_ = iteration.correction_length;
    path_ = 0;
    return circles;
  }

  double size_ = 0;  // max |u|
  double peak_ = 0;
  double next_decay_ = 1e-14;
  double residual_ = 0;
  double first_residual_ = 0;  // when the rise began
  int growing_steps_ = 0;
  int short_steps_ = 0;

  int steps_on_mesh_ = 0;
  Vector landmark_;  // the iterate when the window began
  double correction_ = 0;
  double path_ = 0;
};

}  // namespace ptcfem::detail
