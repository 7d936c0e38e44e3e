#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <stdexcept>
#include <utility>

#include "ptcfem/solve/digits.hpp"
#include "ptcfem/solve/linear_prelude.hpp"
#include "ptcfem/step/contraction_controller.hpp"

namespace ptcfem::detail {

template <int Dim>
void check_complete(const SystemData<Dim>& system) {
  if (system.equations.empty()) throw std::invalid_argument("the system has no field; add one with field()");
  for (const EquationData<Dim>& equation : system.equations) {
    if (equation.materials.empty())
      throw std::invalid_argument(message("the field \"", equation.name, "\" has no equation; give it one"));
  }
  if (system.constants.size() == system.integrals.size()) return;
  throw std::invalid_argument(message("there are ", system.constants.size(), " unknown constants and ",
                                      system.integrals.size(),
                                      " integral conditions; give one condition for each unknown"));
}

template <int Dim>
Accuracy<Dim> accuracy_of(const Mesh<Dim>& mesh, const Options& options, const Digits* digits) {
  Accuracy<Dim> accuracy{options.relative_tolerance, options.absolute_tolerance, digits ? digits->count() : 0,
                         digits != nullptr};
  if (digits == nullptr) return accuracy;
  const Solution<Dim> zero(mesh, Vector::Zero(mesh.vertex_count()));
  for (const Vector& x : digits->probes()) {
    if (x.size() != Dim) throw std::invalid_argument(message("a probe has ", x.size(), " coordinates; give it ", Dim));
    static_cast<void>(zero(accuracy.probes.emplace_back(x)));  // throws outside the domain
  }
  for (const Label& boundary : digits->fluxes())
    accuracy.fluxes.push_back(pieces_of(mesh.boundaries(), boundary, "boundary"));
  return accuracy;
}

/// Across a periodic boundary nothing is lost, which in the weak form is a flux condition of 0.
template <int Dim>
void add_periodic_conditions(SystemData<Dim>& system) {
  for (EquationData<Dim>& equation : system.equations) {
    for (const PeriodicPair<Dim>& pair : system.periodic) {
      for (const Label& end : pair.labels)
        equation.stated.conditions.push_back({end, false, field_formula<Dim>(0.0), {}, make_term<Dim>(0.0)});
    }
  }
}

/// The system on the mesh of a chart that has been fitted to it.
template <int Dim>
SystemData<Dim> on_chart(SystemData<Dim> system, const Chart<Dim>& chart) {
  add_periodic_conditions(system);
  system.mesh = chart.stated();
  return system;
}

/// One run from given fields, on their chart. There is no second try, which might end at another solution.
template <int Dim>
Result<Dim> resume_system(const SystemData<Dim>& system, const Options& options, Accuracy<Dim> accuracy,
                          const LagrangeMethod<Dim>& method) {
  const auto& [start, may_coarsen] = *method.resumption;
  const std::shared_ptr<const Chart<Dim>>& chart = start.fields.space.mesh().chart();
  LagrangeRun<Dim> run(on_chart(system, *chart), system.mesh.data().labels, options, std::move(accuracy),
                       method.settings, chart);
  Result<Dim> first = run.finish(run.from(start, method.controller), {});
  std::optional<LagrangeStart<Dim>> coarser = may_coarsen && first.converged() ? run.coarsened() : std::nullopt;
  if (!coarser) return first;
  const Status status = run.from(std::move(*coarser), method.controller);
  return status == Status::converged || status == Status::stopped ? run.finish(status, {}) : first;
}

/// Whether another start may end otherwise.
inline bool is_worth_retrying(Status status) {
  return status == Status::no_steady_state || status == Status::not_finite || status == Status::stagnated;
}

/// Follows the flow from the guess. If that fails, the first mesh may be too coarse, so
/// it tries a finer mesh.
template <int Dim>
Status run_from_guess(LagrangeRun<Dim>& run, const AnyController& controller) {
  const Index coarse = run.chart()->bends().empty() ? by_dimension<Dim>(64, 100) : 40;  // a wall's edges may get strips
  constexpr Index fine = 1000;
  std::optional<LagrangeStart<Dim>> start = run.resumed();
  Status status = run.from(start ? std::move(*start) : run.cold(coarse), controller);
  if (is_worth_retrying(status) && !run.has_found_layers()) status = run.from(run.cold(fine), controller);
  return status;
}

/// Goes on from a linear solution; nothing if another start may end better. The search finds layers that carry little
/// energy, and is cheap in 1D. But its lumping moves a fold, so a resolved solution is tried without it too.
template <int Dim>
std::optional<Status> run_from_linear(LagrangeRun<Dim>& run, const LinearStart<Dim>& linear, AnyController controller) {
  const bool keeps_mesh = run.chart()->bends().empty();
  const bool is_wide = linear.diffusion_factor != 1;
  const bool is_resolved = keeps_mesh ? linear.error <= unresolved_error : linear.error <= smooth_error && !is_wide;
  const auto attempt = [&](bool is_galerkin) {
    if (is_galerkin) controller.first_step_size = linear.result.history().back().step_size;
    return run.from(run.after_linear(linear.result.last_iterate(), is_galerkin, linear.diffusion_factor), controller);
  };
  const auto is_final = [&](Status status) { return !is_worth_retrying(status) || run.has_found_layers(); };
  if (Dim == 1 || (!is_resolved && (keeps_mesh || is_wide))) {
    if (const Status status = attempt(false); is_final(status)) return status;
  }
  if (!is_resolved) return std::nullopt;
  const Status status = attempt(true);
  const bool is_beyond_fold = status == Status::no_steady_state && linear.error <= smooth_error;
  return is_final(status) || is_beyond_fold ? std::optional(status) : std::nullopt;
}

/// Shows an observer the steps of several runs as those of one.
inline AnyObserver continued(AnyObserver observer) {
  if (!observer) return observer;
  return [observer = std::move(observer), steps = std::make_shared<int>(0)](const Progress& progress) {
    return observer({progress, ++*steps, progress.values});
  };
}

template <int Dim>
Result<Dim> solve_system(SystemData<Dim> system, const Options& options, const Digits* digits,
                         LagrangeMethod<Dim> method) {
  check(options, system.mesh.vertex_count());
  check_complete(system);
  Accuracy<Dim> accuracy = accuracy_of(system.mesh, options, digits);
  const ThreadScope threads(options.threads);
  method.settings.observer = continued(std::move(method.settings.observer));
  if (method.resumption) return resume_system(system, options, std::move(accuracy), method);
  Labels labels = system.mesh.data().labels;
  add_periodic_conditions(system);
  const int degree = options.degree > 0 ? int{options.degree} : economic_degree(accuracy);
  const auto vertex_limit = static_cast<Index>(options.max_vertices / (2 * std::pow(degree, Dim)));
  system.mesh = fit_to_term_jumps(system, vertex_limit);

  Prelude prelude;
  std::optional<LinearStart<Dim>> linear;
  ProblemData<Dim>& stated = system.equations[0].stated;
  if (system.is_semilinear && !stated.earlier_polynomial && system.mesh.vertex_count() < vertex_limit) {
    stated.mesh = system.mesh;
    linear = LinearPrelude<Dim>(vertex_limit, options, method, prelude).run(stated);
    const Status status = linear->result.status();
    if (status != Status::converged && status != Status::vertex_limit && status != Status::stagnated)
      return std::move(linear->result);
    keep_from_poles(system.equations[0], linear->result.last_iterate());
  }
  LagrangeRun<Dim> run(std::move(system), std::move(labels), options, std::move(accuracy), method.settings);
  if (!run.model().system.is_semilinear) check_well_posed(run.model(), run.cold(1).fields);
  if (linear && linear->result.status() != Status::stagnated) {
    if (const auto status = run_from_linear(run, *linear, method.controller)) return run.finish(*status, prelude);
  }
  return run.finish(run_from_guess(run, method.controller), prelude);
}

}  // namespace ptcfem::detail
