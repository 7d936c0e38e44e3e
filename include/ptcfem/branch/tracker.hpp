#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ptcfem/branch/discrete_family.hpp"

namespace ptcfem::detail {

/// Lengths of steps are fractions of the longest, unless they say otherwise.
template <int Dim>
struct TrackerParams {
  double longest_step = 0.1 * Dim;  // in arclength, unless the user gives it
  double first_step = 0.5;
  double shortest_step = 1e-4;
  double choosy_step = 1e-2;       // a shorter one is taken however much happens in it, as at a kink
  double retried_step = 1.0 / 16;  // the least on a tighter mesh
  double shortening = 0.4;         // after a failed step
  double least_growth = 0.6;       // after a good one
  double most_growth = 2;
  double turn_per_step = 2;          // of the tangent, in radians per length of the longest step,
  double largest_aimed_turn = 0.3;   // but no more than this
  double largest_overturn = 3;       // times the aim; more may be a jump to another branch
  double overshoot = 1.2;            // a step that would pass an end of the range if so much longer lands on it
  double settled = 1e-2;             // the last correction, over the step
  double largest_miss = 0.35;        // the corrector's move over the step; more may be a jump to another branch
  double largest_crossing_miss = 4;  // the way off a branch point is only the normal of a plane
  double harmless_miss = 1e-3;       // a new mesh shifts the branch, however short the step
  double least_tightening = by_dimension<Dim>(0.01, 0.2);  // of the tolerance, before the branch counts as lost
  double loosening = 1.15;                                 // after each step, so a halving wears off in five
  double unit_of_spread = 0.2;                             // the least unit of a field, from its spread at the start,
  double unit_of_mean = 1e-6;                              // and from its mean
  double least_travel = 0.05;  // of the parameter's unit: the change of u is scaled up to a whole one from there on
};

/// Walks along a branch by pseudo-arclength, on meshes that follow the solution.
template <DiscreteFamily Discrete>
class Tracker {
 public:
  using Function = typename Discrete::Function;
  using Tracked = ContinuationPoint<Discrete::dimension, Function>;

  Tracker(Discrete& family, const BranchOptions& options)
      : family_(family), longest_step_(options.max_step_length.value_or(params.longest_step)) {}

  /// The solution that the guess at `from` leads to.
  std::optional<Tracked> start(double from, double to) {
    const std::optional<Tracked> solved = take(family_.first_solution(from, tightening_));
    if (!solved) return std::nullopt;
    std::optional<Tracked> point = refit(*solved, Plane<Function>::at_fixed_parameter(solved->u, to - from));
    if (!point) return std::nullopt;
    origin_ = moments_of(*point);
    least_units_ = Vector::Zero(point->metric.field_count());
    measure(*point, 1);
    return point;
  }

  /// Takes a branch point as the start. Its tangent is only the normal of the first plane.
  void start_across(const Tracked& crossing) {
    origin_ = moments_of(crossing);
    least_units_ = crossing.metric.u_units;
    is_crossing_ = true;
    travelled_ = 1;
  }

  /// The next point; nothing if the branch is lost. Where no step succeeds, the mesh may be to blame.
  std::optional<Tracked> advance(const Tracked& from) {
    std::optional<Tracked> next = step_from(from);
    while (!next && !was_stopped_ && !is_crossing_ && tighten()) {
      std::optional<Tracked> finer = refit(from, Plane<Function>::across(from));
      if (!finer) break;
      measure(*finer, travelled_);
      next = step_from(*finer);
    }
    tightening_ = std::min(params.loosening * tightening_, 1.0);
    return next;
  }

  /// For a branch that finer meshes show elsewhere. False if that has been tried enough.
  bool tighten() {
    tightening_ /= 2;
    step_ = std::max(step_ / 2, params.retried_step * longest_step_);
    return tightening_ > params.least_tightening;
  }

  [[nodiscard]] bool was_stopped() const { return was_stopped_; }

 private:
  using Corrector = typename Discrete::Corrector;
  static constexpr TrackerParams<Discrete::dimension> params{};

  /// Of each field.
  struct Moments {
    Vector mean;
    Vector spread;
  };

  static Moments moments_of(const Tracked& point) {
    const Arclength& metric = point.metric;
    Moments found{Vector(metric.field_count()), Vector(metric.field_count())};
    for (Index i = 0; i < metric.field_count(); ++i) {
      found.mean[i] = metric.mean(point.u.values, i);
      found.spread[i] = metric.mean_size(point.u.values, i, found.mean[i]);
    }
    return found;
  }

  /// Whether too much happens within one step to tell the events apart: SpecialPoints takes a fold for the first.
  static bool is_crowded(const Tracked& from, const Tracked& to) {
    return from.inertia.crossings_to(to.inertia) > (from.tangent.p * to.tangent.p < 0 ? 1 : 2);
  }

  std::optional<Tracked> take(Attempt<Tracked> attempt) {
    was_stopped_ = attempt.was_stopped;
    return std::move(attempt.point);
  }

  std::optional<Tracked> refit(const Tracked& point, const Plane<Function>& plane) {
    return take(Corrector(family_, tightening_, point, plane).fit());
  }

  /// The unit of a field is its change since the start, or that which its slope promises over the parameter's unit.
  void measure(Tracked& point, double travelled) {
    Arclength& metric = point.metric;
    metric.p_unit = family_.members.unit(point.p);
    const Moments now = moments_of(point);
    for (Index i = 0; i < metric.field_count(); ++i) {
      if (least_units_[i] == 0) {
        const double promised = metric.mean_size(point.tangent.u, i) / std::abs(point.tangent.p) * metric.p_unit;
        least_units_[i] =
            std::max(promised, params.unit_of_spread * now.spread[i] + params.unit_of_mean * std::abs(now.mean[i]));
      }
      const double change = std::hypot(now.mean[i] - origin_.mean[i], now.spread[i] - origin_.spread[i]);
      metric.u_units[i] = std::max(least_units_[i], change / std::clamp(travelled, params.least_travel, 1.0));
    }
    point.tangent = metric.normalised(point.tangent);
  }

  /// The angle between the tangents.
  static double turn_between(const Tracked& from, const Tracked& to) {
    const ExtendedVector before{sampled_on(to.u, with_values(from.u, from.tangent.u)), from.tangent.p};
    return std::acos(std::min(to.metric.dot(to.metric.normalised(before), to.tangent), 1.0));
  }

  /// The next point, after as many shorter tries as it takes.
  std::optional<Tracked> step_from(const Tracked& from) {
    for (; step_ > params.shortest_step * longest_step_ && !was_stopped_; step_ *= params.shortening) {
      std::optional<Tracked> next = attempt(from);
      if (!next) continue;
      const double travelled = travelled_ + std::abs(next->p - from.p) / from.metric.p_unit;
      measure(*next, travelled);
      const double turn = is_crossing_ ? aimed_turn_ : turn_between(from, *next);
      const bool is_choosy = step_ > params.choosy_step * longest_step_ && !is_crossing_;
      if (is_choosy && (turn > params.largest_overturn * aimed_turn_ || is_crowded(from, *next))) continue;
      step_ = std::min(step_ * std::clamp(aimed_turn_ / turn, params.least_growth, params.most_growth), longest_step_);
      is_crossing_ = false;
      travelled_ = travelled;
      return next;
    }
    return std::nullopt;
  }

  std::optional<Tracked> attempt(const Tracked& from) {
    const ParameterRange& range = family_.members;
    const double end = from.tangent.p > 0 ? range.high : range.low;
    const bool lands = !range.contains(from.p + params.overshoot * step_ * from.tangent.p);
    const double length = lands ? (end - from.p) / from.tangent.p : step_;
    const Tracked predicted{.u = with_values(from.u, from.u.values + length * from.tangent.u),
                            .p = lands ? end : from.p + length * from.tangent.p,
                            .inertia = from.inertia,
                            .error = from.error};
    Corrector corrector(
        family_, tightening_, predicted,
        lands ? Plane<Function>::at_fixed_parameter(from.u, from.tangent.p) : Plane<Function>::across(from));
    if (!corrector.settle(from.metric, params.settled * step_)) return std::nullopt;

    auto& settled = corrector.instance();
    if (settled.reach(from.u.values, settled.at().values) < 1) return std::nullopt;
    const double miss = from.metric.length({settled.at().values - predicted.u.values, settled.parameter - predicted.p});
    const double allowed = (is_crossing_ ? params.largest_crossing_miss : params.largest_miss) * step_;
    if (miss > allowed + params.harmless_miss * longest_step_) return std::nullopt;
    return take(corrector.fit());
  }

  Discrete& family_;
  double longest_step_;
  double step_ = params.first_step * longest_step_;
  double aimed_turn_ = std::min(params.turn_per_step * longest_step_, params.largest_aimed_turn);
  double tightening_ = 1;
  Moments origin_;
  Vector least_units_;
  double travelled_ = 0;  // by the parameter, in its units
  bool is_crossing_ = false;
  bool was_stopped_ = false;
};

}  // namespace ptcfem::detail
