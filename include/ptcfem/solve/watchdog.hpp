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
    const bool grows = size - size_ > stride / 4 && stride > stride_ / 2;
    growing_steps_ = grows ? growing_steps_ + 1 : 0;
    if (growing_steps_ <= 1) first_stride_ = stride;
    size_ = size;
    stride_ = stride;
    peak_ = std::max(peak_, size);
    if (growing_steps_ >= 300 && stride >= first_stride_ / 2) return Status::no_steady_state;
    if (goes_in_circles(iteration)) return Status::stagnated;
    return std::nullopt;
  }

  /// Why no step could be taken.
  template <int Dim>
  [[nodiscard]] Status blame(const Iteration<Dim>& iteration) const {
    if (is_running_away()) return Status::no_steady_state;
    return iteration.is_finite ? Status::stagnated : Status::not_finite;
  }

  /// An overflow now is the end of a long rise.
  [[nodiscard]] bool is_running_away() const { return growing_steps_ >= 4 && stride_ >= first_stride_ / 2; }

  /// Whether u has decayed to the rounding errors of what it once was. Says so once.
  bool has_vanished() {
    if (size_ == 0 || size_ > 1e-14 * peak_) return false;
    size_ = peak_ = 0;
    return true;
  }

  void new_mesh() { steps_on_mesh_ = 0; }

 private:
  static constexpr int window = 40;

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
  double stride_ = 0;  // max |u₊ − u|
  double first_stride_ = 0;
  int growing_steps_ = 0;

  int steps_on_mesh_ = 0;
  Vector landmark_;  // the iterate when the window began
  double correction_ = 0;
  double path_ = 0;
};

}  // namespace ptcfem::detail
