#pragma once

#include <utility>
#include <vector>

#include "ptcfem/adapt/fit_to_jumps.hpp"
#include "ptcfem/problem/problem.hpp"
#include "ptcfem/solve/adaptive_loop.hpp"
#include "ptcfem/solve/methods.hpp"
#include "ptcfem/solve/p1_run.hpp"
#include "ptcfem/solve/start.hpp"

namespace ptcfem::detail {

/// Runs the loop from a start that is fine enough to be believed.
template <int Dim, class AnyMethod>
Status run_from_sound_start(P1Run<Dim>& run, const ProblemData<Dim>& problem, const AnyMethod& method) {
  constexpr Index finer_fit = 6;    // of the mesh to the guess, under StartRule::finely_fitted,
  constexpr Index larger_mesh = 4;  // and its least size
  const Options options = run.options();
  const bool is_fine = method.settings.start == StartRule::finely_fitted;
  Start<Dim> start(problem, options.max_vertices, is_fine ? finer_fit : 1);
  const auto loop_from = [&](NodalValues<Dim> values, StartKind kind = StartKind::guess) {
    if (const auto ill_posed = run.begin(std::move(values), kind)) return *ill_posed;
    return adaptive_loop(run, method.controller, method.estimator, method.refinement);
  };
  const auto is_final = [&](Status status) {
    return (status == Status::converged && !run.may_have_lost_solution()) || status == Status::stopped ||
           status == Status::step_limit;
  };

  auto resumed = start.resumed();
  if (!method.settings.is_safeguarded()) return loop_from(resumed ? std::move(*resumed) : start.as_given());

  const bool is_resumed = resumed.has_value();
  NodalValues<Dim> first =
      is_resumed ? std::move(*resumed) : start.refined(is_fine ? larger_mesh * sound_vertex_count<Dim> : 0);
  if (first.mesh.vertex_count() < sound_vertex_count<Dim>) {
    run.options().relative_tolerance = run.options().absolute_tolerance = 0;
    const Status status = loop_from(std::move(first), StartKind::probe);
    run.options() = options;
    if (is_final(status) && (status != Status::converged || run.reaim())) return status;
    first = start.refined(sound_vertex_count<Dim>);
  }
  const Status status = loop_from(std::move(first), is_resumed ? StartKind::earlier_solution : StartKind::guess);
  const bool may_retry =
      run.unknown_count() < retry_vertex_count && !is_final(status) && status != Status::vertex_limit;
  return may_retry ? loop_from(start.refined(retry_vertex_count)) : status;
}

template <int Dim, class AnyMethod>
Result<Dim> solve_problem(const ProblemData<Dim>& stated, const Options& options, const AnyMethod& method) {
  check(options, stated.mesh.vertex_count());
  const ThreadScope threads(options.threads);
  const auto fitted = method.settings.is_safeguarded() ? fit_to_jumps(stated, options.max_vertices) : std::nullopt;
  const ProblemData<Dim>& problem = fitted ? *fitted : stated;
  P1Run<Dim> run(problem, method.discretisation, options, method.settings, method.solver);
  Summary summary = run.finish(run_from_sound_start(run, problem, method));
  summary.add_remark(misfit_of_policies<Dim>(method));

  P1Problem<Dim>& last = run.discrete();
  if (fitted) forget_jumps(last.space, stated.mesh);
  std::vector<double> fluxes = piece_fluxes(last.space, last.sampler, last.values, last.residual());
  return Result<Dim>({std::move(summary), {{LinearElements::solution(last), std::move(fluxes)}}});
}

}  // namespace ptcfem::detail
