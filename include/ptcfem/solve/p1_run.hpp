#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "ptcfem/fem/fluxes.hpp"
#include "ptcfem/solve/diagnosis.hpp"
#include "ptcfem/solve/floating.hpp"
#include "ptcfem/solve/linear_elements.hpp"
#include "ptcfem/solve/result.hpp"
#include "ptcfem/solve/run.hpp"

namespace ptcfem::detail {

/// A mesh with fewer vertices is trusted only with a solution that it holds exactly.
template <int Dim>
inline constexpr Index sound_vertex_count = by_dimension<Dim>(24, 100);

/// A failure on fewer vertices may be the mesh's fault.
inline constexpr Index retry_vertex_count = 1000;

/// What a run knows of the values that it begins with.
enum class StartKind {
  guess,
  earlier_solution,  // on its own mesh, which resolves it
  probe,             // a guess on a mesh that is not sound. The mesh stays, and the steps are few.
};

template <int Dim>
using PlainP1Run = Run<ProblemData<Dim>, LinearElements, P1Start<Dim>>;

/// A run with linear elements, which also sees the failures that only its discretisation can name.
template <int Dim>
class P1Run : public PlainP1Run<Dim> {
  using Base = PlainP1Run<Dim>;

 public:
  using Base::Base;
  using Base::discrete;

  /// Returns a status if the problem is ill posed.
  std::optional<Status> begin(NodalValues<Dim> start, StartKind kind) {
    Base::begin({std::move(start), {kind == StartKind::earlier_solution ? 0 : infinity}});
    seen_ = {.peak = discrete().sampler.scale, .exact_only = kind == StartKind::probe};
    return floating_part(discrete());
  }

  std::optional<Status> record(const Estimate& estimate) {
    if (const auto end = Base::record(estimate)) return end;
    const P1Problem<Dim>& at = discrete();
    seen_.peak = std::max(seen_.peak, at.sampler.scale);
    if (!seen_.has_crossed_rise && at.f_rises())
      seen_.has_crossed_rise = this->last_step().increment_length > at.rounding_level();
    ++seen_.steps_without_gain;
    if (seen_.exact_only && ++seen_.exact_steps > most_exact_steps) return Status::stagnated;
    if (this->has_converged(estimate) && this->has_settled(estimate)) return std::nullopt;
    if (const auto found = captor()) return status_of(*found);
    if (seen_.steps_without_gain % patience == 0 && this->cause_of_failure() != Status::no_steady_state &&
        level_is_lost_in_rounding(at)) {
      seen_.is_level_lost = true;
      return Status::not_unique;
    }
    return this->has_settled(estimate) ? note_settled(estimate) : std::nullopt;
  }

  /// Where f rises there may be several solutions, and a coarse mesh may have lost the one that the guess meant. What
  /// is left then is a trivial one.
  [[nodiscard]] bool may_have_lost_solution() const {
    return seen_.has_crossed_rise && (seen_.exact_only || discrete().sampler.scale == 0);
  }

  Summary finish(Status status) {
    const P1Problem<Dim>& last = discrete();
    const double tolerance = asked_tolerance(this->options(), last.gradient_norm());
    Summary summary = Base::finish(status);
    if (status == Status::not_finite || status == Status::stagnated || status == Status::no_steady_state) {
      if (const auto found = singularity_ahead(last, blamed_distance * seen_.peak)) {
        summary.status = status_of(*found);
        summary.diagnosis = describe(*found, last.mesh(), captured_distance * seen_.peak);
      }
    }
    if (status == Status::vertex_limit)
      summary.diagnosis = vertices_needed<Dim>(this->unknown_count(), summary.history.back().estimate(), tolerance);
    if (summary.status == Status::vertex_limit || summary.status == Status::stagnated)
      summary.diagnosis = jump_of_dirichlet_data(last).value_or(summary.diagnosis);
    if (seen_.is_level_lost) {
      summary.diagnosis =
          "f and the fluxes depend on u so weakly that rounding decides its level; "
          "fix that with a Dirichlet or Robin condition";
    }
    return summary;
  }

 private:
  static constexpr int most_exact_steps = 40;  // a solution in the P1 space takes far fewer
  static constexpr int patience = 100;         // steps in which the estimate has not halved

  // From a pole, as fractions of the largest |u|. Any other failure within the first distance is put down to the pole.
  static constexpr double blamed_distance = 1e-3;
  static constexpr double captured_distance = 1e-6;

  /// The steps towards a pole diverge, or are cut short by it. They would go on until u is there to the last digit.
  [[nodiscard]] std::optional<Singularity> captor() const {
    const bool diverges = this->last_step().report.contraction > 1;
    if (!diverges && this->history().back().rejections == 0) return std::nullopt;
    const double distance = captured_distance * (diverges ? seen_.peak : discrete().sampler.scale);
    const std::optional<Singularity> found = singularity_ahead(discrete(), distance);
    // f is finite at an edge, so a solution may come much closer to that.
    return found && found->is_edge && found->reach > captured_distance ? std::nullopt : found;
  }

  static Status status_of(const Singularity& found) {
    return found.is_edge ? Status::not_finite : Status::no_steady_state;
  }

  /// A contact with a bound that is the mesh's fault fades on a finer one.
  std::optional<Status> note_settled(const Estimate& estimate) {
    if (seen_.exact_only) return Status::vertex_limit;
    if (estimate.total() < seen_.best_estimate / 2) {
      seen_.best_estimate = estimate.total();
      seen_.steps_without_gain = 0;
    }
    const Index vertices = this->unknown_count();
    if (vertices / 2 < seen_.contact_vertices) return std::nullopt;
    seen_.contact_vertices = vertices;
    const double force = contact_force(discrete());
    const double before = std::exchange(seen_.contact_force, force);
    const bool lasts = std::min(force, before) > this->goal().tolerance && force > before / 2;
    return lasts && vertices >= retry_vertex_count ? std::optional(Status::blocked_by_bound) : std::nullopt;
  }

  /// Since the last start.
  struct {
    double peak = 0;  // of |u|
    bool exact_only = false;
    int exact_steps = 0;
    bool has_crossed_rise = false;  // has the iterate moved through values at which f′ > 0?
    double best_estimate = infinity;
    int steps_without_gain = 0;
    bool is_level_lost = false;
    double contact_force = 0;
    Index contact_vertices = 0;
  } seen_;
};

}  // namespace ptcfem::detail
