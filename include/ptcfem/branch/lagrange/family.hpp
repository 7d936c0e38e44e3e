#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "ptcfem/branch/continuation.hpp"
#include "ptcfem/branch/lagrange/sharpening.hpp"
#include "ptcfem/branch/lagrange/system_method.hpp"

namespace ptcfem::detail {

/// A family of systems on Lagrange elements. It models DiscreteFamily. The branch is tracked on the meshes that meet
/// the user's tolerance, and these are adapted at a fixed parameter. At a high degree that costs little even next to a
/// fold, since the error along the soft mode goes with the square of the others.
template <int Dim>
class LagrangeFamily {
 public:
  static constexpr int dimension = Dim;
  using Function = LagrangeFields<Dim>;
  using Instance = LagrangeFamilyInstance<Dim>;
  using Tracked = ContinuationPoint<Dim, Function>;
  class Corrector;

  LagrangeFamily(const Family<SystemData<Dim>>& systems, const BranchOptions& options, const Digits* digits,
                 const SystemMethod<Dim>& method)
      : members(systems),
        options_(options),
        digits_(digits),
        method_(method),
        accuracy_(accuracy_of(systems.member(options.from).mesh, options.options, digits)),
        degree_(options.options.degree > 0 ? int{options.options.degree} : economic_degree(accuracy_)) {}

  [[nodiscard]] double parameter_tolerance() const {
    const double relative = accuracy_.relative_tolerance;
    const double asked = std::min(relative > 0 ? relative * relative : 1, std::pow(10.0, -accuracy_.digits));
    return options_.parameter_tolerance.value_or(
        asked == 1 ? params.default_parameter : std::clamp(asked, params.tightest_parameter, params.loosest_parameter));
  }

  /// The one that the method finds, or else the one that the default method does. A jump of the data may vanish at the
  /// start, so the mesh follows those in the middle of the range too.
  [[nodiscard]] Attempt<Tracked> first_solution(double p, double tightening) const {
    const Options options = tracking_options(tightening);
    SystemData<Dim> system = members.member(p);
    const SystemData<Dim> inner = members.member(members.low + params.generic_share * (members.high - members.low));
    require_same_domain(system.mesh, inner.mesh, p);
    check_complete(inner);
    system.mesh = fit_to_term_jumps(inner, static_cast<Index>(options.max_vertices / (2 * std::pow(degree_, Dim))));

    Result<Dim> first = method_.solve(system, options, digits_);
    if (!is_start(first) && first.status() != Status::stopped) first = method_.solve_steady(system, options, digits_);
    if (!is_start(first)) return {std::nullopt, first.status() == Status::stopped};
    Function u = fields_of(first, system.field_count(), system.constant_count());
    // A solution as plain as u = 0 is found at a low degree, which would not do for the next.
    const int least_degree = std::min(degree_, params.least_degree);
    if (u.space.degree() < least_degree && space_size(u.space.mesh(), least_degree) <= options.max_vertices)
      u = u.on({u.space.shared_mesh(), least_degree});
    return {Tracked{.u = std::move(u), .p = p}};
  }

  [[nodiscard]] static PointOnBranch<Dim> finish(const Tracked& tracked, const Plane<Function>& /*plane*/) {
    return *tracked.finished;
  }

  [[nodiscard]] static Function function_of(const PointOnBranch<Dim>& point, const Function& beside) {
    return fields_of(*point.result, beside.field_count, beside.constant_count());
  }

  bool solve_singular(SingularPoint<Function>& point, const Tracked& beside, double tolerance) const {
    return Sharpening<Dim>(members, accuracy_, beside.metric.u_units, tolerance).solve(point);
  }

  [[nodiscard]] PointOnBranch<Dim> unfinished(const SingularPoint<Function>& point) const {
    return Sharpening<Dim>(members, accuracy_, {}, 0).presented(point, Status::stagnated, infinity);
  }

  [[nodiscard]] std::optional<PointOnBranch<Dim>> sharpen(const SingularPoint<Function>& point, const Tracked& beside,
                                                          double tolerance) const {
    const Index max_nodes = options_.options.max_vertices;
    const int degree = space_size(point.u.space.mesh(), degree_) <= max_nodes ? degree_ : point.u.space.degree();
    return Sharpening<Dim>(members, accuracy_, beside.metric.u_units, tolerance).run(point, degree, max_nodes);
  }

  const Family<SystemData<Dim>>& members;

 private:
  static constexpr struct {
    double tracking_tolerance = 1e-3;                        // at most: a branch must not jump with the mesh
    double linear_tracking = by_dimension<Dim>(1e-2, 4e-2);  // what degree 1 can afford,
    double gain_of_degree = 0.2;                             // and each further degree
    double tightest_parameter = 1e-12;                       // of the default tolerance at a special point
    double loosest_parameter = 1e-3;
    double default_parameter = 1e-7;  // beside an absolute tolerance
    double generic_share = 0.618;     // of the range, where no term vanishes by chance
    int least_degree = 4;
  } params{};

  /// A semilinear problem that fails does so on linear elements.
  static bool is_start(const Result<Dim>& result) {
    return has_solution(result.status()) && lagrange_part(result.solution()) != nullptr;
  }

  [[nodiscard]] Options tracking_options(double tightening) const {
    const double loosest =
        std::max(params.tracking_tolerance, params.linear_tracking * std::pow(params.gain_of_degree, degree_ - 1));
    Options options = options_.options;
    options.relative_tolerance = tightening * std::min(options.relative_tolerance, loosest);
    options.absolute_tolerance *= tightening;
    return options;
  }

  const BranchOptions& options_;
  const Digits* digits_;
  const SystemMethod<Dim>& method_;
  Accuracy<Dim> accuracy_;
  int degree_;
};

/// Brings a predicted point onto the branch within a plane, and then fits the mesh to it.
template <int Dim>
class LagrangeFamily<Dim>::Corrector {
 public:
  Corrector(const LagrangeFamily& family, double tightening, const Tracked& predicted, Plane<Function> plane)
      : family_(family),
        options_(family.tracking_options(tightening)),
        plane_(std::move(plane)),
        expected_error_(std::max(predicted.error, params.least_error)),
        least_nodes_(least_nodes(predicted)),
        instance_(std::in_place, family.members, predicted.p, predicted.u) {}

  /// The next steps are at a fixed parameter, so a change of that counts as much as the change of u that it brings.
  bool settle(Arclength metric, double accuracy) {
    BorderedNewton<Instance> newton = bordered(metric);
    if (!newton.prepare()) return false;
    const ExtendedVector tangent = newton.tangent();
    const double leverage = std::abs(tangent.p) / metric.length({tangent.u, 0});
    metric.p_unit = std::min(metric.p_unit, std::max(leverage, params.least_leverage * std::abs(instance_->parameter)));
    harmless_moves_ = params.harmless_move * accuracy * metric.u_units;
    return newton.settle(metric, params.settling_margin * accuracy).has_value();
  }

  [[nodiscard]] Instance& instance() { return *instance_; }

  /// A solution may ask for so little that the mesh must be cut for its modes.
  Attempt<Tracked> fit() {
    Function start = instance_->function();
    Attempt<Tracked> fitted = adapted(start, start.space.size() > params.wasteful_size * least_nodes_);
    while (fitted.point && fitted.point->u.space.size() < least_nodes(*fitted.point)) {
      start = fitted.point->u;
      const auto finer = refine_within(options_.max_vertices, instance_->form().model, start.space);
      if (!finer) break;
      fitted = adapted(start.on({finer, start.space.degree()}), false);
    }
    return fitted;
  }

 private:
  static constexpr struct {
    double settling_margin = 1e-2;  // on the tracker's accuracy, which saves the adaptive loop a step
    double least_leverage = 1e-6;   // of the parameter: on a steeper branch its rounding would count
    double least_error = 1e-10;     // relative, that a run is told to expect
    Index wasteful_size = 2;        // times the least: a smaller mesh is never coarsened
    double harmless_move = 30;      // of a field on a new mesh, times the tracker's accuracy,
    double largest_move = 0.5;      // and what may come on top, of the field itself
  } params{};

  static Index least_nodes(const Tracked& point) {
    return nodes_for_modes<Dim>(std::max(point.inertia.unstable_directions(), 0));
  }

  /// Whether the new meshes have led to another solution.
  [[nodiscard]] bool has_jumped(const Function& start, const Arclength& metric) const {
    const Function end = instance_->function();
    const Vector move = end.values - sampled_on(end, start);
    for (Index i = 0; i < size_of(harmless_moves_); ++i) {
      if (metric.mean_size(move, i) > harmless_moves_[i] + params.largest_move * metric.mean_size(end.values, i))
        return true;
    }
    return false;
  }

  BorderedNewton<Instance> bordered(const Arclength& metric) {
    return {*instance_, metric.load_of(sampled_on(instance_->function(), plane_.normal)), plane_.parameter_weight};
  }

  Attempt<Tracked> adapted(const Function& start, bool coarsens) {
    const double p = instance_->parameter;
    const Result<Dim> result = family_.method_.resume(family_.members.member(p), options_, family_.digits_, FullSteps{},
                                                      {{start, Scheme::galerkin, false, expected_error_}, coarsens});
    if (!has_solution(result.status())) return {std::nullopt, result.status() == Status::stopped};

    instance_.emplace(family_.members, p, fields_of(result, start.field_count, start.constant_count()));
    const Arclength metric{instance_->mean_weights(), Vector::Zero(start.field_count)};
    BorderedNewton<Instance> newton = bordered(metric);
    if (has_jumped(start, metric) || !newton.prepare()) return {};
    const PointOnBranch<Dim> finished{.parameter = p,
                                      .solution = result.solution(),
                                      .estimate = result.estimate(),
                                      .status = result.status(),
                                      .result = result};
    return {Tracked{instance_->function(), p, newton.tangent(), metric, instance_->inertia(),
                    std::min(instance_->at().relative(result.estimate()), options_.relative_tolerance),
                    std::make_shared<const PointOnBranch<Dim>>(finished)}};
  }

  const LagrangeFamily& family_;
  Options options_;
  Plane<Function> plane_;
  double expected_error_;
  Index least_nodes_;
  Vector harmless_moves_;  // of each field, on a new mesh; empty unless a step has been taken
  std::optional<Instance> instance_;
};

/// From the guess, or else from the given branch point.
template <int Dim>
Branch<Dim> continue_system(const Family<SystemData<Dim>>& family, const BranchOptions& options, const Digits* digits,
                            const SystemMethod<Dim>& method, const PointOnBranch<Dim>* branch_point, int side) {
  check(options, family.member);
  const ThreadScope threads(options.options.threads);
  LagrangeFamily<Dim> discrete(family, options, digits, method);
  return Continuation(discrete, options).follow(branch_point, side);
}

}  // namespace ptcfem::detail
