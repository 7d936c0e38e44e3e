#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ptcfem/branch/continuation.hpp"
#include "ptcfem/branch/newton_method.hpp"
#include "ptcfem/branch/p1/corrector.hpp"
#include "ptcfem/branch/singular_system.hpp"

namespace ptcfem::detail {

/// A family on linear elements. It models DiscreteFamily. The branch is tracked on coarse meshes, from which each point
/// is taken to the tolerance.
template <int Dim, class AnyMethod>
class P1Family {
 public:
  static constexpr int dimension = Dim;
  using Function = NodalValues<Dim>;
  using Instance = P1FamilyInstance<Dim>;
  using Corrector = P1Corrector<Dim, AnyMethod>;
  using Tracked = ContinuationPoint<Dim, Function>;

  P1Family(const Family<ProblemData<Dim>>& problems, const BranchOptions& options, const AnyMethod& policies)
      : members(problems), method(policies), options_(options) {}

  [[nodiscard]] Options tracking_options(double tightening) const {
    Options loose = options_.options;
    loose.relative_tolerance = tightening * params.tracking_tolerance;
    return loose;
  }

  [[nodiscard]] double parameter_tolerance() const {
    return options_.parameter_tolerance.value_or(std::clamp(std::pow(options_.options.relative_tolerance, 2),
                                                            params.tightest_parameter, params.loosest_parameter));
  }

  /// The one that the method finds, or else the one that the default method does.
  [[nodiscard]] Attempt<Tracked> first_solution(double p, double tightening) const {
    const Options loose = tracking_options(tightening);
    const ProblemData<Dim> problem = members.member(p);
    Result<Dim> first = solve_problem(problem, loose, method);
    if (!has_solution(first.status()) && first.status() != Status::stopped)
      first = solve_problem(problem, loose, default_method_beside(method));
    if (!has_solution(first.status())) return {std::nullopt, first.status() == Status::stopped};
    return {Tracked{.u = nodal_values(first.solution()), .p = p, .error = loose.relative_tolerance}};
  }

  [[nodiscard]] PointOnBranch<Dim> finish(const Tracked& tracked, const Plane<Function>& plane) const {
    Corrector corrector(members, options_.options, method, tracked, plane);
    return corrector.point(corrector.adapt());
  }

  [[nodiscard]] static Function function_of(const PointOnBranch<Dim>& point, const Function& /*beside*/) {
    return nodal_values(point.solution);
  }

  bool solve_singular(SingularPoint<Function>& point, const Tracked& beside, double tolerance) const {
    Instance instance(members, point.p, point.u);
    return SingularSystem<Instance>(instance, point, beside.metric.u_units)
        .solve(params.iteration_share * tolerance, params.last_step);
  }

  [[nodiscard]] PointOnBranch<Dim> unfinished(const SingularPoint<Function>& point) const {
    return {point.p,
            {point.u.mesh, point.u.values, members.member(point.p).radial_power},
            infinity,
            infinity,
            Status::stagnated};
  }

  [[nodiscard]] std::optional<PointOnBranch<Dim>> sharpen(SingularPoint<Function> point, const Tracked& beside,
                                                          double tolerance) const {
    const Function coarse = point.u;
    const Limit limit = extrapolate(point, beside, tolerance);
    if (!members.contains(limit.parameter)) return std::nullopt;

    const bool is_fold = point.kind == PointKind::fold;
    PointOnBranch<Dim> located =
        finish({.u = start_of_finish(coarse, beside.error, point.u), .p = is_fold ? point.p : limit.parameter},
               is_fold ? Plane<Function>{with_values(point.u, point.modes[point.target]), 0}
                       : Plane<Function>::at_fixed_parameter(point.u, 1, point.modes));
    if (located.status == Status::converged) located.status = limit.status;
    located.parameter = limit.parameter;
    located.parameter_error = limit.error;
    return located;
  }

  const Family<ProblemData<Dim>>& members;
  const AnyMethod& method;

 private:
  static constexpr struct {
    double tracking_tolerance = by_dimension<Dim>(1e-2, 4e-2);
    double tightest_parameter = 1e-7;  // of the default tolerance at a special point: more would take too many cuts
    double loosest_parameter = 1e-3;
    double iteration_share = 1.0 / 30;  // of that tolerance
    double last_step = 1e-4;            // towards a special point, in arclength
    int most_cuts = 10;
  } params{};

  /// The parameter of a singular point of the equation itself.
  struct Limit {
    double parameter = 0;
    double error = infinity;
    Status status = Status::vertex_limit;
  };

  /// Solves for a point again and again on uniform cuts of its mesh. The parameter's error goes with h², which
  /// Richardson's rule removes; the change from one such limit to the next is far larger than what remains.
  Limit extrapolate(SingularPoint<Function>& point, const Tracked& beside, double tolerance) const {
    Limit limit{point.p};
    for (int cuts = 0; cuts < 2 || limit.error > tolerance; ++cuts) {
      SingularPoint<Function> finer = point;
      if (!refine_within(options_.options.max_vertices, finer.u, &finer.modes)) break;
      if (cuts == params.most_cuts || !solve_singular(finer, beside, tolerance)) {
        limit.status = Status::stagnated;
        break;
      }
      const double next = finer.p + (finer.p - point.p) / 3;
      limit = {next, std::abs(next - limit.parameter) + finer.noise};
      point = std::move(finer);
    }
    if (limit.error <= tolerance) limit.status = Status::converged;
    return limit;
  }

  /// The finest function on the coarsest mesh that shifts it along the branch by far less than the tolerance.
  [[nodiscard]] Function start_of_finish(Function start, double error, const Function& finest) const {
    for (; 10 * error * error > options_.options.relative_tolerance; error /= 2) {
      if (!refine_within(finest.mesh.vertex_count(), start)) break;
    }
    return with_values(start, sampled_on(start, finest));
  }

  const BranchOptions& options_;
};

/// From the guess, or else from the given branch point.
template <int Dim, class AnyMethod>
Branch<Dim> continue_family(const Family<ProblemData<Dim>>& family, const BranchOptions& options,
                            const AnyMethod& method, const PointOnBranch<Dim>* branch_point, int side) {
  check(options, family.member);
  const ThreadScope threads(options.options.threads);
  P1Family<Dim, AnyMethod> discrete(family, options, method);
  return Continuation(discrete, options).follow(branch_point, side);
}

}  // namespace ptcfem::detail
