#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "ptcfem/branch/full_steps.hpp"
#include "ptcfem/branch/p1/border.hpp"
#include "ptcfem/solve/solve_problem.hpp"

namespace ptcfem::detail {

/// Brings a predicted point onto the branch, within a plane, by the adaptive loop on the bordered system.
template <int Dim, class AnyMethod>
class P1Corrector {
 public:
  using Tracked = ContinuationPoint<Dim, NodalValues<Dim>>;

  P1Corrector(const Family<ProblemData<Dim>>& family, const Options& options, const AnyMethod& method,
              const Tracked& predicted, const Plane<NodalValues<Dim>>& plane)
      : options_(options),
        method_(method),
        plane_(plane),
        instance_(family, predicted.p, predicted.u, options, method.settings, method.solver, method.discretisation),
        border_(std::make_shared<Border<Dim>>(instance_, plane, predicted.error)) {
    at().impose(border_);
  }

  /// To the tolerance that a P1Family is tracked to.
  template <class Discrete>
  P1Corrector(const Discrete& family, double tightening, const Tracked& predicted, const Plane<NodalValues<Dim>>& plane)
      : P1Corrector(family.members, family.tracking_options(tightening), family.method, predicted, plane) {}

  /// Iterates on the first mesh until a correction is shorter than `accuracy`.
  bool settle(const Arclength& metric, double accuracy) {
    FullSteps controller;
    for (int step = 0; step < params.most_settling_steps; ++step) {
      if (instance_.run.step(controller)) return false;
      if (metric.length({instance_.run.last_step().correction, border_->parameter_change()}) <= accuracy) return true;
    }
    return false;
  }

  Status adapt() {
    return adaptive_loop(instance_.run, FullSteps{}, Estimation{this, method_.estimator}, method_.refinement);
  }

  /// Adapts the mesh to the solution; or to the modes, if the solution asks for nothing.
  Attempt<Tracked> fit() {
    Attempt<Tracked> fitted = adapted();
    if (!fitted.point) return fitted;
    if (coarsen()) {
      Attempt<Tracked> coarser = adapted();  // a mesh too coarse for a sharp peak may lose the solution
      return {coarser.point ? coarser.point : fitted.point, coarser.was_stopped};
    }
    const Index limit = std::min(options_.max_vertices, params.most_mode_vertices);
    if (!is_exact() || !blurs_modes() || !refine_within(limit, fitted.point->u)) return fitted;
    return P1Corrector(instance_.family, options_, method_, *fitted.point, plane_).fit();
  }

  /// The iterate with its tangent and its inertia; the metric lacks its units.
  std::optional<Tracked> continuation_point() {
    if (!at().system.prepare({}, 0, Definiteness::any, [](Index) { return false; })) return std::nullopt;
    const Inertia inertia{instance_.pencil().count_negative() - border_->neutral_negative_count()};
    return Tracked{
        instance_.function(), parameter(), border_->tangent(), {instance_.mean_weights(), Vector::Zero(1)}, inertia,
        relative_error()};
  }

  [[nodiscard]] PointOnBranch<Dim> point(Status status) const {
    return {parameter(),
            {at().space.mesh, at().values, instance_.problem.radial_power},
            instance_.run.history().empty() ? infinity : instance_.run.history().back().estimate(),
            parameter_error_,
            status};
  }

  [[nodiscard]] P1FamilyInstance<Dim>& instance() { return instance_; }

 private:
  static constexpr struct {
    int most_settling_steps = 8;
    Index small_mesh = 300;                                  // is never coarsened
    double blurring_growth = by_dimension<Dim>(1e-4, 2e-2);  // f′h²/ε above which the eigenvalues are too rough
    Index most_mode_vertices = 20'000;                       // on a mesh that is refined for the modes alone
  } params{};

  [[nodiscard]] P1Problem<Dim>& at() const { return instance_.at(); }
  [[nodiscard]] double parameter() const { return instance_.parameter; }
  /// Whether the mesh holds the solution to rounding, and so has never been fitted to anything.
  [[nodiscard]] bool is_exact() const { return last_.total() <= at().rounding_level(); }

  /// The relative error of an eigenvalue near 0 is a fraction of f′h²/ε.
  [[nodiscard]] bool blurs_modes() const {
    return (at().linearisation.growth.array() > params.blurring_growth * at().space.stiffness.diagonal.array()).any();
  }

  Attempt<Tracked> adapted() {
    const Status status = adapt();
    return {has_solution(status) ? continuation_point() : std::nullopt, status == Status::stopped};
  }

  /// Moves to a smaller mesh if this one is far better than it need be, and the method can.
  bool coarsen() {
    if constexpr (requires { method_.refinement.can_coarsen; }) {
      const bool is_wasteful = !is_exact() && relative_error() < options_.relative_tolerance / 2 &&
                               instance_.run.unknown_count() > params.small_mesh;
      if (!method_.refinement.can_coarsen || !is_wasteful || last_.trust_limit < infinity) return false;
      auto refinement = method_.refinement;
      return !instance_.run.refine(refinement, last_);
    } else {
      return false;
    }
  }

  /// The method's estimate, with the parameter's share of the error once that can matter.
  struct Estimation {
    P1Corrector* corrector;
    decltype(AnyMethod::estimator) of_solution;

    Estimate estimate(const Iterate<Dim>& iterate, const Goal& goal) {
      Estimate found = of_solution.estimate(iterate, goal);
      if (found.squared_indicators.size() != 0) corrector->add_parameter_error(found, goal);
      // The tracker would notice if a coarse mesh had led it from the branch to an exact solution elsewhere.
      if (found.total() <= iterate.discrete().rounding_level()) found.trust_limit = infinity;
      return corrector->last_ = found;
    }
  };

  /// An error of a quarter of the parameter's unit weighs as much as all of u.
  void add_parameter_error(Estimate& estimate, const Goal& goal) {
    if (estimate.total() > goal.tolerance && instance_.run.unknown_count() < goal.max_vertices / 2) return;
    Vector correction;
    at().system.solve([&](Index i) { return at().free_residual(i); }, correction, 0.1);
    const double from_iteration = std::abs(border_->parameter_change());
    const bool is_solved = QuadraticError<Dim>(at(), false).is_complete;
    const double from_mesh = is_solved ? 1.5 * std::abs(border_->parameter_change()) : infinity;
    parameter_error_ = from_iteration + from_mesh;
    const double weight = 4 * at().gradient_norm() / instance_.family.unit(parameter());
    estimate.linearisation = std::hypot(estimate.linearisation, weight * from_iteration);
    estimate.discretisation = std::hypot(estimate.discretisation, weight * from_mesh);
  }

  [[nodiscard]] double relative_error() const { return is_exact() ? 0 : last_.total() / at().gradient_norm(); }

  Options options_;
  const AnyMethod& method_;
  Plane<NodalValues<Dim>> plane_;
  P1FamilyInstance<Dim> instance_;
  std::shared_ptr<Border<Dim>> border_;
  Estimate last_{infinity};
  double parameter_error_ = infinity;
};

}  // namespace ptcfem::detail
