#pragma once

#include <algorithm>

#include "ptcfem/estimate/estimator.hpp"
#include "ptcfem/solve/options.hpp"
#include "ptcfem/solve/settings.hpp"

namespace ptcfem::detail {

inline double asked_tolerance(const Options& options, double gradient_norm) {
  return std::max(options.absolute_tolerance, options.relative_tolerance * gradient_norm);
}

/// Turns the options into a Goal for each iterate. The tolerance gives way to rounding only where it must: below one
/// unit in the last place of u, and below the wider rounding level once finer meshes have stopped helping.
class Target {
 public:
  template <class Discrete>
  void aim(const Discrete& discrete, const StepReport& step, const Options& options, const Settings& settings) {
    const double unit = discrete.gradient_norm();
    const double noise = rounding_level(discrete);
    asked_ = asked_tolerance(options, unit);
    const bool is_constant = unit <= noise;
    const double floor = asked_ == 0 || is_constant || has_stalled_ ? noise : noise / rounding_ulps;
    const double iteration_floor = (step.contraction > slow_contraction ? noise : floor) / 2;
    goal_ = {std::max(asked_, floor), options.max_vertices, settings.theta,
             std::max(negligible_share * asked_, iteration_floor), settings.is_safeguarded() ? unit : infinity};
    noise_ = noise;
  }

  /// Takes note of the estimate of a settled iterate.
  void note(double estimate, Index unknowns) {
    if (estimate < least_gain * best_.estimate || estimate > noise_) best_ = {estimate, unknowns};
    has_stalled_ = has_stalled_ || unknowns / 2 >= best_.unknowns;
  }

  [[nodiscard]] const Goal& goal() const { return goal_; }
  /// The tolerance of the options, which the goal's may exceed.
  [[nodiscard]] double asked() const { return asked_; }

 private:
  static constexpr double negligible_share = 1e-4;
  static constexpr double slow_contraction = 0.5;  // steps that gain less have met the noise
  static constexpr double least_gain = 0.85;       // from twice the unknowns; linear elements in 2D give 0.71

  Goal goal_;
  double asked_ = 0;
  double noise_ = 0;
  struct {
    double estimate = infinity;
    Index unknowns = 0;
  } best_;
  bool has_stalled_ = false;
};

}  // namespace ptcfem::detail
