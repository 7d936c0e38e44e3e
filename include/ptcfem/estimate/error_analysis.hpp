#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "ptcfem/estimate/figure_errors.hpp"
#include "ptcfem/estimate/hidden_terms.hpp"
#include "ptcfem/estimate/lagrange_bound.hpp"
#include "ptcfem/estimate/soft_direction.hpp"
#include "ptcfem/fem/lagrange_problem.hpp"
#include "ptcfem/mesh/corner.hpp"

namespace ptcfem::detail {

/// What is known of the error of a solution in a Lagrange space.
///
/// One more degree gives an estimate, says where and in which direction the mesh is too coarse, and gives the errors of
/// the figures. Only if all that is within what the user allows come the dearer checks: for a semilinear problem the
/// bound, and then a search of the data between the Gauss points.
template <int Dim>
class ErrorAnalysis {
 public:
  ErrorAnalysis(LagrangeProblem<Dim>& problem, const Accuracy<Dim>& accuracy, const Stage& stage,
                const CornerSet<Dim>& corners, bool watches_soft_mode)
      : accuracy_(accuracy), stage_(stage) {
    const WeakForm<Dim>& form = problem.form;
    const LagrangeFields<Dim> u = problem.fields();
    gradient_norms = form.norms(u.values, {.gradient = 1});
    set_allowed_errors(form, u.values);
    const bool is_true_problem = !stage.is_search && stage.diffusion_factor == 1;
    const bool rises = form.rises();
    std::optional<SoftDirection> softest;
    if (watches_soft_mode && is_true_problem && (rises || form.has_flow())) softest.emplace(form, *problem.solver());
    problem.solver().reset();

    Enrichment<Dim> enriched(form, u.values, problem.is_ramping());
    if (!enriched.is_finite) return;
    has_singular_terms = enriched.singular_terms && enriched.singular_terms->has_found_any;
    const std::vector<Index> at_cells = corners.at_cells(problem.mesh());
    const Vector weights = unseen_factors(enriched, at_cells);
    estimate_norms(enriched, weights);
    if (stage.is_search) look_for_layers(enriched, at_cells);
    if (accuracy.has_figures && is_true_problem && (accuracy.digits > 0 || budget.last_excess <= 1 || stage.is_last()))
      enter_figures(enriched, u, weights, problem.stride);
    if ((budget.last_excess <= 1 && is_true_problem) || (softest && softest->is_free))
      distrust_if_pinned(enriched, u, softest);
    if (!is_true_problem) budget.last_excess = infinity;
    if (rises) squared_growth_ = enriched.fine.cell_squares(enriched.error, {.growth = 1}).sum();
    error.emplace(LagrangeFields<Dim>{enriched.fine.space, u.field_count, enriched.error});
    improved.emplace(
        LagrangeFields<Dim>{enriched.fine.space, u.field_count, enriched.raised(u.values) + enriched.error});
  }

  /// The dearer checks, for a solution that has settled and seems accurate enough.
  void verify(const LagrangeProblem<Dim>& problem) {
    if (!has_settled || budget.last_excess > 1) return;
    const WeakForm<Dim>& form = problem.form;
    const LagrangeFields<Dim> u = problem.fields();
    const bool has_bound = form.model.system.is_semilinear && accuracy_.has_tolerance();
    if (has_bound) prove(form, u);
    if (budget.last_excess <= 1) add_hidden_data(form, u);
  }

  [[nodiscard]] bool is_finite() const { return error.has_value(); }
  /// The largest error of a field, over the norm of its gradient.
  [[nodiscard]] double relative_error() const {
    return (errors.array() / gradient_norms.array().max(allowed_.array())).maxCoeff();
  }

  Vector gradient_norms;  ///< of each field
  Vector errors;          ///< likewise, in the norm of the tolerance
  ErrorBudget budget;
  std::optional<LagrangeFields<Dim>> error;     ///< of degree p + 1
  std::optional<LagrangeFields<Dim>> improved;  ///< the solution plus that
  std::vector<Figures> figures;
  std::vector<Figure> constants;
  double unresolved_measure = 0;  ///< of the cells that hold a layer, while it is searched for
  bool has_settled = true;
  Hold hold = Hold::equation;
  bool has_singular_terms = false;
  bool is_bound = false;
  bool at_rounding_level = false;
  std::optional<Point<Dim>> jump;  ///< of the Dirichlet data

 private:
  static constexpr double bound_factor = 1.15;  // by which the bound is expected to exceed the estimate
  static constexpr double safety_factor = 1.6;  // where no bound will follow

  void set_allowed_errors(const WeakForm<Dim>& form, const Vector& values) {
    const Vector noise = tabulate(
        size_of(values), [&](Index i) { return (2 * scattered_point<1>(i)[0] - 1) * rounding_of_values * values[i]; });
    asked_ = (accuracy_.relative_tolerance * gradient_norms).cwiseMax(accuracy_.absolute_tolerance);
    noise_ = form.norms(noise, step_form).cwiseMax(1e-150);
    allowed_ = asked_.cwiseMax(noise_);
  }

  /// By how much the error of each cell may exceed what one more degree sees. At a singularity it falls only like a
  /// power of p, so about a p-th is seen. Where a flow outruns the diffusion between the nodes, both degrees wiggle
  /// alike.
  static Vector unseen_factors(const Enrichment<Dim>& enriched, const std::vector<Index>& corners) {
    constexpr double wiggle_factor = 3;
    const WeakForm<Dim>& form = enriched.coarse;
    const double nodes = form.space.degree() + 1;
    const bool may_wiggle = form.scheme == Scheme::galerkin && form.has_flow();
    Vector factors = tabulate(form.cell_count(), [&](Index cell) {
      bool wiggles = false;
      for (int field = 0; may_wiggle && field < form.field_count(); ++field)
        wiggles |= form.stiffness(cell, field) > nodes * nodes;
      return (corners[cell] < 0 ? 1 : nodes) * (wiggles ? wiggle_factor : 1);
    });
    if (!enriched.singular_terms) return factors;
    for (const Index cell : enriched.singular_terms->rough_cells) factors[cell] = std::max(factors[cell], nodes);
    return factors;
  }

  /// Enters the norms of the errors; `shares` has their squares, over those of what is allowed.
  void enter_norms(const Dense& shares) {
    double for_now = 0;
    for (int field = 0; field < errors.size(); ++field) {
      const double unit = std::max(gradient_norms[field], allowed_[field]);
      for_now = std::max(for_now, errors[field] / (stage_.relaxed(allowed_[field] / unit) * unit));
    }
    const double last = errors.cwiseQuotient(allowed_).maxCoeff();
    budget.add(shares, for_now * for_now, last * last);
    at_rounding_level = (errors.array() > asked_.array()).any();
  }

  /// A layer is unresolved where linear elements miss a good part of a field's range in a cell that is too wide for
  /// diffusion to cross. The Galerkin method would overshoot there.
  void look_for_layers(const Enrichment<Dim>& enriched, const std::vector<Index>& corners) {
    constexpr double resolved = 0.05;  // of the range
    const WeakForm<Dim>& fine = enriched.fine;
    budget = {Dense::Zero(fine.cell_count(), fine.field_count()), 0, infinity};
    for (int field = 0; field < fine.field_count(); ++field) {
      const auto u = fine.part(enriched.start, field);
      const double range = u.maxCoeff() - u.minCoeff() + 1e-8 * fine.scales[field];
      for (Index cell = 0; range > 0 && cell < fine.cell_count(); ++cell) {
        const double excess = std::pow(largest_in(fine.space, enriched.surplus, field, cell) / (resolved * range), 2);
        const bool is_stiff = fine.stiffness(cell, field) > 1;
        budget.indicators(cell, field) = is_stiff ? excess : std::min(excess, corners[cell] < 0 ? 4.0 : 1.0);
        budget.excess = std::max(budget.excess, is_stiff ? excess : 0);
        if (is_stiff && excess > 1) unresolved_measure += fine.space.mesh().map(cell).flat().measure;
      }
    }
  }

  /// The error is blamed half on where it is rough, and half on where the adjoint solution says that it comes from.
  void estimate_norms(Enrichment<Dim>& enriched, const Vector& weights) {
    const WeakForm<Dim>& fine = enriched.fine;
    jump = enriched.jump;
    const Dense local = weights.asDiagonal() * fine.cell_squares(enriched.surplus, error_form);
    const Dense seen = fine.cell_squares(enriched.error, error_form);
    const Dense whole = weights.asDiagonal() * seen;
    if (has_singular_terms) singular_error_ = bound_factor * std::sqrt(seen.sum());
    errors = (fine.model.system.is_semilinear ? bound_factor : safety_factor) * whole.colwise().sum().cwiseSqrt();
    if ((!accuracy_.has_tolerance() && stage_.diffusion_factor == 1) || stage_.is_search) return;

    const Vector& units = allowed_;
    Vector functional = fine.apply(error_form, enriched.error);
    for (int field = 0; field < fine.field_count(); ++field)
      functional.segment(field * fine.space.size(), fine.space.size()) /= units[field] * units[field];
    Dense shares = local * units.cwiseAbs2().cwiseInverse().asDiagonal();
    const double total = (whole * units.cwiseAbs2().cwiseInverse()).sum();
    const Dense blame = enriched.attribute(functional).by_cell.cwiseAbs();
    if (blame.sum() > 0 && total > shares.sum() / 2) shares += blame * ((total - shares.sum() / 2) / blame.sum());
    enter_norms(shares);
  }

  void enter_figures(Enrichment<Dim>& enriched, const LagrangeFields<Dim>& u, const Vector& weights, double stride) {
    FigureErrors<Dim> found(enriched, u, accuracy_, stage_, weights, stride, budget);
    figures = std::move(found.fields);
    constants = std::move(found.constants);
    has_settled = found.has_settled;
    at_rounding_level |= found.at_rounding_level;
  }

  /// An estimate is not believed if the mesh or rounding holds u, since the Newton step is then too short.
  void distrust_if_pinned(Enrichment<Dim>& enriched, const LagrangeFields<Dim>& u,
                          const std::optional<SoftDirection>& softest) {
    constexpr double tightening = 10;  // of the squared error
    constexpr double exact = 100;      // times the rounding level
    const bool is_exact = (errors.array() <= exact * noise_.array()).all();
    hold = what_holds(enriched, softest, is_exact ? std::nullopt : std::optional(relative_error()));
    if (hold != Hold::equation)
      budget.add(enriched.fine.cell_squares(enriched.surplus, error_form), tightening, tightening);
    if (!softest || hold == Hold::rounding) return;
    if (const Dense hiding = cells_hiding_plateau(enriched.coarse, u); hiding.size() > 0) {
      budget.add(hiding, tightening, tightening);
      hold = Hold::wiggles;
    }
  }

  /// Hidden data count against the tolerance, or against the digits as a relative one.
  void add_hidden_data(const WeakForm<Dim>& form, const LagrangeFields<Dim>& u) {
    const Dense hidden = squared_hidden_terms(form, u);
    if (accuracy_.has_tolerance()) errors = (errors.cwiseAbs2() + hidden.colwise().sum().transpose()).cwiseSqrt();
    const Vector units = accuracy_.has_tolerance()
                             ? allowed_
                             : allowed_.cwiseMax(std::pow(10.0, -accuracy_.digits / 2.0) * gradient_norms);
    const Dense shares = hidden * units.cwiseAbs2().cwiseInverse().asDiagonal();
    budget.add(shares, 4 * shares.sum(), 4 * shares.sum());  // they may take up half of the tolerance
    if (accuracy_.has_tolerance())
      budget.last_excess = std::max(budget.last_excess, errors.cwiseQuotient(allowed_).cwiseAbs2().maxCoeff());
    budget.excess = std::max(budget.excess, stage_.is_last() ? budget.last_excess : 0);
  }

  /// With P = max(f′, 0), the error has |||e|||² ≤ η·|||e||| + ∫Pe², and only the last term is estimated.
  void prove(const WeakForm<Dim>& form, const LagrangeFields<Dim>& u) {
    const ErrorBound bound = lagrange_bound(form, u, allowed_[0]);
    is_bound = bound.is_proved;
    if (const double eta = bound.value; std::isfinite(eta)) {
      errors[0] = eta / 2 + std::sqrt(eta * eta / 4 + safety_factor * safety_factor * squared_growth_);
      errors[0] = std::max(errors[0], singular_error_);
      return enter_norms(bound.squared_indicators);
    }
    errors[0] *= safety_factor / bound_factor;  // nothing but a rising f holds the level of u
    enter_norms(budget.indicators);
  }

  const Accuracy<Dim>& accuracy_;
  Stage stage_;
  Vector asked_;               // the error of each field that the tolerances allow
  Vector noise_;               // that rounding makes
  Vector allowed_;             // the larger
  double squared_growth_ = 0;  // ∫Pe²
  double singular_error_ = 0;  // the estimate, if it has seen more of some term than the bound's Gauss rule can
};

}  // namespace ptcfem::detail
