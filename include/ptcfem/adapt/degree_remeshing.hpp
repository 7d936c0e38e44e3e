#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "ptcfem/adapt/mesh_design.hpp"
#include "ptcfem/estimate/enriched_estimator.hpp"

namespace ptcfem::detail {

/// A flat mesh with the same vertices on both ends of each periodic pair, bent by the chart.
template <int Dim>
std::shared_ptr<const CurvedMesh<Dim>> curved_mesh(const Model<Dim>& model, std::shared_ptr<const Chart<Dim>> chart,
                                                   Mesh<Dim> flat) {
  if constexpr (Dim == 2) {
    for (const PeriodicPair<2>& pair : model.system.periodic) {
      MeshData<2> data = flat.data();
      PeriodicMatcher(data, pair.pieces, pair.shift).match();
      flat = Mesh<2>(std::move(data));
    }
  }
  return std::make_shared<const CurvedMesh<Dim>>(std::move(chart), std::move(flat));
}

/// The refinement of Lagrange elements. It finds the layers with the monotone scheme, and then raises the degree each
/// time that the mesh suits the present one.
template <int Dim>
class DegreeRemeshing {
 public:
  struct Parameters {
    double good_enough = 2;      ///< the excess at which the degree rises
    double mild_excess = 9;      ///< a search that gains nothing ends below it: a layer is then about a cell wide
    double search_growth = 2;    ///< of the cells in a pass of the search that has gained nothing
    double most_growth = 3;      ///< of the cells in any other pass
    double least_gain = 0.7;     ///< a pass that leaves more of the excess has gained nothing
    double idle_tightening = 3;  ///< of the aim, after each such pass
    double narrowing = 2;        ///< of ε; a front that narrows faster is pinned, and takes more steps in all
    int most_idle_passes = 6;    ///< in a row; then the degree rises, or the run ends
  };

  explicit DegreeRemeshing(Adaptivity<Dim>& shared, Parameters parameters = {})
      : shared_(&shared), parameters_(parameters) {}

  std::optional<LagrangeStart<Dim>> refine(const Iterate<Dim, LagrangeProblem<Dim>>& iterate,
                                           const Estimate& /*estimate*/, const Goal& goal) {
    const LagrangeProblem<Dim>& problem = iterate.discrete();
    const ErrorAnalysis<Dim>& analysis = *shared_->analysis;
    Stage& stage = shared_->stage;
    max_unknowns_ = goal.max_vertices;
    if (!analysis.is_finite()) return refine_everywhere(problem);
    if (analysis.hold == Hold::rounding && stage.is_last()) return std::nullopt;
    const double excess = analysis.budget.excess;
    if (shared_->is_transient) {
      const CurvedPointer mesh = next_mesh(problem, {stage.degree, analysis.budget.indicators, excess}, true);
      return start_on(problem, mesh ? mesh : problem.form.space.shared_mesh(), 1);
    }
    const double to_do = stage.is_search ? analysis.unresolved_measure : excess;
    if (has_found_more(analysis, to_do)) least_to_do_ = infinity;
    idle_passes_ = to_do < parameters_.least_gain * least_to_do_ ? 0 : idle_passes_ + 1;
    if (idle_passes_ == 0) least_to_do_ = to_do;
    if (keeps_degree_low(problem, analysis)) return start_on(problem, problem.form.space.shared_mesh(), 1);

    if (stage.diffusion_factor != 1 && !stage.is_search) return narrow_fronts(problem, analysis);

    const bool is_stuck = idle_passes_ >= parameters_.most_idle_passes ||
                          (stage.is_search && idle_passes_ > 0 && excess < parameters_.mild_excess);
    if (!is_stuck && (stage.is_last() || excess > parameters_.good_enough) && analysis.budget.indicators.size() != 0) {
      const double aimed_fall = excess * std::pow(parameters_.idle_tightening, idle_passes_);
      if (const auto mesh = next_mesh(problem, {stage.degree, analysis.budget.indicators, aimed_fall}))
        return start_on(problem, mesh, 1 / std::sqrt(std::max(excess, 1.0)));
    }
    if (stage.is_last()) return std::nullopt;
    return raise_degree(problem, analysis);
  }

  /// A solution that is accurate enough, on a mesh that is fitted anew; nothing unless that has far fewer cells.
  std::optional<LagrangeStart<Dim>> coarsen(const LagrangeProblem<Dim>& problem, const Goal& goal) {
    constexpr double worthwhile = 0.65;  // of the cells
    const ErrorBudget& budget = shared_->analysis->budget;
    max_unknowns_ = goal.max_vertices;
    if (!(budget.excess > 0) || budget.indicators.size() == 0) return std::nullopt;
    const CurvedPointer mesh = next_mesh(problem, {shared_->stage.degree, budget.indicators, budget.excess}, true);
    if (!mesh || mesh->cell_count() > worthwhile * problem.form.cell_count()) return std::nullopt;
    return start_on(problem, mesh, 1 / std::sqrt(budget.excess));
  }

 private:
  using CurvedPointer = std::shared_ptr<const CurvedMesh<Dim>>;

  [[nodiscard]] bool fits(const CurvedMesh<Dim>& mesh) const {
    return space_size(mesh, shared_->stage.last_degree) <= max_unknowns_;
  }

  /// A refinement cannot raise the error. If it raises the estimate, then a feature is coming into sight, such as the
  /// end of a long strip, or the Gauss points had been lucky at a singular term. Rounding errors and the energy of a
  /// jump in the data rise for ever.
  bool has_found_more(const ErrorAnalysis<Dim>& analysis, double to_do) {
    constexpr double clear_rise = 1.3;
    constexpr double above_rounding = 1e-7;
    const bool has_risen = to_do > clear_rise * std::exchange(last_to_do_, to_do);
    return has_risen && (idle_passes_ > 0 || analysis.has_singular_terms) && !shared_->stage.is_search &&
           !analysis.jump && analysis.relative_error() > above_rounding;
  }

  /// The start on the next mesh. `gain` is the expected fall of the error.
  LagrangeStart<Dim> start_on(const LagrangeProblem<Dim>& problem, const CurvedPointer& mesh, double gain) const {
    constexpr double trusted_error = 0.05;  // a larger correction may overshoot
    constexpr double largest_gain = 1e-3;   // one Newton step gives no more
    const ErrorAnalysis<Dim>& analysis = *shared_->analysis;
    const Stage& stage = shared_->stage;
    const double error = analysis.is_finite() ? std::min(analysis.relative_error(), 1.0) : 1;
    const bool improves = problem.form.scheme == Scheme::galerkin && error < trusted_error;
    return {(improves ? *analysis.improved : problem.fields()).on({mesh, stage.degree}),
            stage.is_search ? Scheme::monotone : Scheme::galerkin, problem.is_ramping(),
            error * std::max(gain, largest_gain), stage.diffusion_factor};
  }

  std::optional<LagrangeStart<Dim>> refine_everywhere(const LagrangeProblem<Dim>& problem) {
    if (++idle_passes_ > parameters_.most_idle_passes) return std::nullopt;
    const Mesh<Dim> finer = uniform_refinement(problem.mesh(), Topology<Dim>(problem.mesh())).mesh;
    const CurvedPointer mesh = curved_mesh(problem.form.model, problem.form.space.mesh().chart(), finer);
    return fits(*mesh) ? std::optional(start_on(problem, mesh, 1)) : std::nullopt;
  }

  LagrangeStart<Dim> raise_degree(const LagrangeProblem<Dim>& problem, const ErrorAnalysis<Dim>& analysis) {
    Stage& stage = shared_->stage;
    const int before = stage.degree;
    const int next = next_degree(before, stage.last_degree);
    CurvedPointer mesh;
    if (!stage.is_search && next == stage.last_degree && analysis.budget.indicators.size() != 0) {
      const ErrorForecast forecast =
          forecast_last_degree(analysis, stage, shared_->corners, shared_->accuracy.has_tolerance());
      if (forecast.excess > 1 && forecast.excess < infinity) mesh = next_mesh(problem, forecast);
    }
    stage.degree = next;
    stage.is_search = false;
    least_to_do_ = infinity;
    return start_on(problem, mesh ? mesh : problem.form.space.shared_mesh(),
                    std::pow(analysis.relative_error(), 1.0 * next / before - 1));
  }

  /// Narrows the fronts, once the mesh lets them settle.
  LagrangeStart<Dim> narrow_fronts(const LagrangeProblem<Dim>& problem, const ErrorAnalysis<Dim>& analysis) {
    Stage& stage = shared_->stage;
    ErrorForecast forecast{stage.degree, analysis.budget.indicators, analysis.budget.excess};
    if (forecast.excess <= parameters_.good_enough || idle_passes_ > 1) {
      const double before =
          std::exchange(stage.diffusion_factor, std::max(stage.diffusion_factor / parameters_.narrowing, 1.0));
      forecast.excess *= std::pow(before / stage.diffusion_factor, stage.degree);
      least_to_do_ = infinity;
    }
    const CurvedPointer mesh = forecast.indicators.size() != 0 ? next_mesh(problem, forecast, true) : nullptr;
    return start_on(problem, mesh ? mesh : problem.form.space.shared_mesh(), 1);
  }

  /// Whether the present degree should be the last: away from the corners, which grading takes care of, u is so rough
  /// that one more degree hardly beats the last before it.
  bool keeps_degree_low(const LagrangeProblem<Dim>& problem, const ErrorAnalysis<Dim>& analysis) {
    constexpr double slow_decay = 0.45;  // of the coefficients from one degree to the next
    constexpr int least_passes = 2;      // until then a smooth feature may only be unresolved
    Stage& stage = shared_->stage;
    if (!shared_->chooses_degree || stage.is_search || stage.diffusion_factor != 1 || stage.is_last() ||
        analysis.budget.indicators.size() == 0)
      return false;
    if (++passes_at_degree_ <= least_passes || analysis.budget.excess > parameters_.good_enough) return false;
    const std::vector<Index> corners = shared_->corners.at_cells(problem.mesh());
    double rough = 0;
    for (int field = 0; field < problem.form.field_count(); ++field) {
      const Vector decay = modal_decay(*analysis.improved, field);
      for (Index cell = 0; cell < size_of(decay); ++cell)
        rough += decay[cell] > slow_decay && corners[cell] < 0 ? analysis.budget.indicators(cell, field) : 0;
    }
    if (rough < 0.75 * analysis.budget.indicators.sum()) return false;
    stage.last_degree = stage.degree;
    least_to_do_ = infinity;
    return true;
  }

  /// Null if the limit or rounding allows no better mesh.
  CurvedPointer next_mesh(const LagrangeProblem<Dim>& problem, const ErrorForecast& forecast, bool will_move = false) {
    const CurvedMesh<Dim>& mesh = problem.form.space.mesh();
    const Stage& stage = shared_->stage;
    const double room = 0.9 * max_unknowns_ / space_size(mesh, stage.last_degree);
    if (room < 1.1 && (!stage.is_search || idle_passes_ > 1)) return nullptr;
    const double growth = !stage.is_search   ? parameters_.most_growth
                          : idle_passes_ > 0 ? parameters_.search_growth
                                             : 1.2;
    const Way way = will_move ? Way::remesh : idle_passes_ > 0 ? Way::refine : Way::cheapest;
    const MeshDesign<Dim> design(problem.form, *shared_->analysis->error, forecast, shared_->corners, way);
    const auto bent = [&](Mesh<Dim> flat) { return curved_mesh(problem.form.model, mesh.chart(), std::move(flat)); };
    if (auto layered = design.with_thinner_strips(walls_)) {
      if (CurvedPointer next = bent(std::move(*layered)); fits(*next)) return next;
    }
    for (double cells = std::min(growth, room) * mesh.cell_count(); cells > mesh.cell_count() / 4.0; cells *= 0.75) {
      if (CurvedPointer next = bent(design.with_at_most(cells, walls_)); fits(*next)) return next;
    }
    return nullptr;
  }

  Adaptivity<Dim>* shared_;
  Parameters parameters_;
  Walls walls_;
  Index max_unknowns_ = 0;
  double least_to_do_ = infinity;  // at this degree
  double last_to_do_ = infinity;
  int idle_passes_ = 0;
  int passes_at_degree_ = 0;
};

}  // namespace ptcfem::detail
