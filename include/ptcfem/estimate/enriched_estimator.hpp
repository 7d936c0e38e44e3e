#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "ptcfem/estimate/error_analysis.hpp"
#include "ptcfem/estimate/estimator.hpp"

namespace ptcfem::detail {

/// What the estimator and the refinement of a run of high degree share.
template <int Dim>
struct Adaptivity {
  const Accuracy<Dim>& accuracy;
  CornerSet<Dim> corners;
  Stage stage;
  bool chooses_degree;
  bool watches_soft_mode;
  std::optional<ErrorAnalysis<Dim>> analysis = {};  // the last one
  bool is_transient = false;                        // that was made while the flow was under way
};

/// The estimator of Lagrange elements. It reports the error of the first field, and withholds its trust until every
/// field and every figure is as accurate as it must be.
template <int Dim>
class EnrichedEstimator {
 public:
  explicit EnrichedEstimator(Adaptivity<Dim>& shared) : shared_(&shared) {}

  Estimate estimate(const Iterate<Dim, LagrangeProblem<Dim>>& iterate, const Goal& /*goal*/) {
    LagrangeProblem<Dim>& problem = iterate.discrete();
    const double linearisation = iterate.iteration_error();
    const double relative = problem.relative(linearisation);
    idle_steps_ = iterate.step().negligible ? idle_steps_ + 1 : 0;
    const auto is_small_beside = [&](double error) { return relative <= settled_share * error || idle_steps_ > 1; };
    const bool is_under_way = problem.is_ramping() || !is_small_beside(problem.expected_error);
    shared_->is_transient = is_under_way && is_time_to_look();
    if (is_under_way && !shared_->is_transient) return {linearisation, last_error_};
    unwatched_steps_ = 0;

    shared_->analysis.reset();
    ErrorAnalysis<Dim>& analysis = shared_->analysis.emplace(problem, shared_->accuracy, shared_->stage,
                                                             shared_->corners, shared_->watches_soft_mode);
    if (shared_->is_transient) {
      const bool has_outgrown_mesh = analysis.is_finite() && analysis.budget.excess > transient_excess;
      return has_outgrown_mesh ? ask_for_new_mesh(problem, 0) : Estimate{linearisation, last_error_};
    }
    if (!analysis.is_finite()) return ask_for_new_mesh(problem, linearisation);
    problem.expected_error = std::min(analysis.relative_error(), 1.0);
    const bool has_converged = is_small_beside(2 * problem.expected_error);
    if (has_converged) analysis.verify(problem);
    last_error_ = analysis.errors[0];
    const double excess_before = std::exchange(last_excess_, analysis.budget.last_excess);
    const bool steps_help = idle_steps_ < 2 || (idle_steps_ < most_idle_steps && last_excess_ < 0.9 * excess_before);
    if (!has_converged || (!analysis.has_settled && steps_help)) return {linearisation, last_error_};
    idle_steps_ = 0;

    // The analysis sees the error of the iteration too, so it must not count twice.
    const double own = std::min(linearisation, last_error_ / 2);
    Estimate result{own, std::sqrt(last_error_ * last_error_ - own * own), Vector::Zero(problem.form.cell_count())};
    if (analysis.budget.indicators.size() != 0) result.squared_indicators = analysis.budget.indicators.rowwise().sum();
    result.is_bound = analysis.is_bound;
    const Stage& stage = shared_->stage;
    const bool is_accurate =
        analysis.budget.last_excess <= 1 && (stage.is_last() || (shared_->chooses_degree && !stage.is_search));
    result.blocked_by_bound = is_accurate && crosses_bound(problem, analysis);
    if (!is_accurate || result.blocked_by_bound) distrust(result);
    return result;
  }

 private:
  static constexpr double settled_share = 0.1;  // of the discretisation error, which the iteration may leave
  static constexpr int most_idle_steps = 12;    // that change only a tail of u, if anything

  static constexpr int steps_between_looks = 10;
  static constexpr int most_looks = 100;
  static constexpr double transient_excess = 9;

  static void distrust(Estimate& estimate) {
    estimate.discretisation = std::max(estimate.discretisation, std::numeric_limits<double>::min());
    estimate.trust_limit = estimate.total();
  }

  /// Layers form and move in pseudo-time. A mesh that does not follow them may lead the flow astray for good.
  bool is_time_to_look() {
    if (!shared_->stage.is_search || looks_ == most_looks || ++unwatched_steps_ < steps_between_looks) return false;
    ++looks_;
    return true;
  }

  /// Without an estimate: the flow is still under way, or f is not finite between the Gauss points.
  static Estimate ask_for_new_mesh(const LagrangeProblem<Dim>& problem, double linearisation) {
    Estimate result{linearisation, problem.gradient_norm(), Vector::Ones(problem.form.cell_count())};
    distrust(result);
    return result;
  }

  static bool crosses_bound(const LagrangeProblem<Dim>& problem, const ErrorAnalysis<Dim>& analysis) {
    constexpr double explained = 30;  // times the error
    for (int field = 0; field < problem.form.field_count(); ++field) {
      const Bounds& bounds = problem.form.model.system.equations[field].stated.bounds;
      const auto u = problem.form.part(problem.values, field);
      const Eigen::Map<const Vector> error(analysis.error->field(field), analysis.error->space.size());
      const double slack = explained * error.cwiseAbs().maxCoeff() + 1e-10 * problem.form.scales[field];
      if (u.minCoeff() < bounds.lower - slack || u.maxCoeff() > bounds.upper + slack) return true;
    }
    return false;
  }

  Adaptivity<Dim>* shared_;
  double last_error_ = 0;
  double last_excess_ = infinity;
  int idle_steps_ = 0;
  int unwatched_steps_ = 0;
  int looks_ = 0;
};

}  // namespace ptcfem::detail
