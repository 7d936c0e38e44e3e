#pragma once

#include <utility>

#include "ptcfem/problem/problem.hpp"
#include "ptcfem/solve/jumps.hpp"
#include "ptcfem/solve/methods.hpp"
#include "ptcfem/solve/run.hpp"
#include "ptcfem/solve/start.hpp"

namespace ptcfem {
namespace detail {

/// Algorithm 1 of Amrein and Wihler: step in pseudo-time while the linearisation dominates the error, and change the
/// mesh when the discretisation does.
template <int Dim, class State, Controller Control, Estimator<Dim> Estimation, Refinement<Dim> Adaptation>
Status adaptive_loop(State& run, Control controller, Estimation estimator, Adaptation refinement) {
  while (true) {
    if (const auto end = run.step(controller)) return *end;

    Estimate estimate = run.estimate(estimator);
    if (const auto end = run.record(estimate)) return *end;
    if (!run.has_settled(estimate)) continue;

    if (run.has_converged(estimate)) return Status::converged;
    if (estimate.blocked_by_bound) return Status::blocked_by_bound;
    if (const auto end = run.refine(refinement, std::move(estimate))) return *end;
  }
}

/// A mesh with fewer vertices is trusted only with a solution that it holds exactly.
template <int Dim>
inline constexpr Index sound_vertex_count = Dim == 1 ? 24 : 100;

/// A failure on fewer vertices may be the mesh's fault.
inline constexpr Index retry_vertex_count = 1000;

/// Runs the loop from a start that is fine enough to be believed.
template <int Dim, class AnyMethod>
Result<Dim> solve_problem(const ProblemData<Dim>& stated, const Options& options, const AnyMethod& method) {
  check(options, stated.mesh.vertex_count());
  const ThreadScope threads(options.threads);
  const auto fitted = method.settings.prepares_start ? fit_to_jumps(stated, options.max_vertices) : std::nullopt;
  const ProblemData<Dim>& problem = fitted ? *fitted : stated;
  Start<Dim> start(problem, options.max_vertices, method.settings.needs_fine_start ? 6 : 1);
  Run<Dim> run(problem, options, method.settings, method.solver);
  const auto loop_from = [&](NodalValues<Dim> values, double relative_error = infinity, bool exact_only = false) {
    run.begin(std::move(values), relative_error, exact_only);
    return adaptive_loop<Dim>(run, method.controller, method.estimator, method.refinement);
  };
  const auto finish = [&](Status status) {
    if (fitted) forget_jumps(run.iteration().space, stated.mesh);
    return run.finish(status);
  };
  const auto is_final = [&](Status status) {
    return (status == Status::converged && !run.may_have_lost_solution()) || status == Status::stopped ||
           status == Status::step_limit;
  };

  auto resumed = start.resumed();
  if (!method.settings.prepares_start) return finish(loop_from(resumed ? std::move(*resumed) : start.as_given()));

  const bool is_resumed = resumed.has_value();
  const Index least_vertices = method.settings.needs_fine_start ? 4 * sound_vertex_count<Dim> : 0;
  NodalValues<Dim> first = is_resumed ? std::move(*resumed) : start.refined(least_vertices);
  if (first.mesh.vertex_count() < sound_vertex_count<Dim>) {
    if (const Status status = loop_from(std::move(first), infinity, true); is_final(status)) return finish(status);
    first = start.refined(sound_vertex_count<Dim>);
  }
  const Status status = loop_from(std::move(first), is_resumed ? 0 : infinity);
  const bool may_retry = run.vertex_count() < retry_vertex_count && !is_final(status) && status != Status::vertex_limit;
  return finish(may_retry ? loop_from(start.refined(retry_vertex_count)) : status);
}

}  // namespace detail

/// Solves the problem to the tolerance, or says why it could not.
template <int Dim, class StepControl, class ErrorEstimator, class MeshRefinement, class Solver>
Result<Dim> solve(const Problem<Dim>& problem, const Options& options,
                  const Method<StepControl, ErrorEstimator, MeshRefinement, Solver>& method) {
  static_assert(Estimator<ErrorEstimator, Dim> && Refinement<MeshRefinement, Dim>,
                "the method's estimator and refinement must accept an Iterate of the problem's dimension");
  return detail::solve_problem(problem.data(), options, method);
}

/// Solves the problem with the default method.
template <int Dim>
Result<Dim> solve(const Problem<Dim>& problem, const Options& options = {}) {
  return solve(problem, options, default_method());
}

}  // namespace ptcfem
