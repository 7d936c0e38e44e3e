#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ptcfem/estimate/data_oscillation.hpp"
#include "ptcfem/estimate/estimator.hpp"
#include "ptcfem/estimate/halving.hpp"
#include "ptcfem/estimate/soft_mode.hpp"

namespace ptcfem {
namespace detail {

struct HierarchicalParameters {
  int most_provisional = 8;         ///< estimates in a row, since the error that they expect may be far too small
  double converging = 0.9;          ///< a step with a larger contraction says nothing of the mesh
  double slow_contraction = 0.5;    ///< above it, the distance left is no geometric series
  double newton_contraction = 0.2;  ///< below it, the matrix of a Newton step can stand for the Jacobian
  double usual_movement = 3;        ///< times the last error: what a new mesh changes if the stiffness stays
  Index least_halved = 4000;        ///< vertices, from which the halving of the error saves a solve
  double loosest_solve = 0.3;       ///< relative tolerances of the linear solves
  double tightest_solve = 1e-4;
  double near_limit = 0.9;              ///< of max_vertices: the run may end on this mesh
  double notable_oscillation = 0.2;     ///< of the estimate; above it, the next mesh is searched too
  double negligible_oscillation = 0.1;  ///< below it, no larger mesh is
  double active_set_solve = 0.2;        ///< the tolerance of the solve for the force of the bounds
  double active_set_dominance = 30;     ///< a force that is so many times the rest of the error is the cause
};

}  // namespace detail

/// Estimates the error itself, in the norm of the tolerance, by solving for it approximately with quadratic elements.
/// It holds on stretched cells, does not depend on units, and withholds its trust while the mesh is too coarse for a
/// nearly singular linearisation. It gives an ErrorSplit, so a bound takes its place before a run converges.
class HierarchicalEstimator {
 public:
  /// Whether it samples the data between the nodes before a run ends, and so finds narrow sources.
  bool samples_data = true;

  /// The estimate is provisional while the iteration is far from settled.
  template <int Dim>
  Estimate estimate(const Iterate<Dim>& iterate, const Goal& goal);

 private:
  static constexpr detail::HierarchicalParameters params = {};

  /// What is known of the linearisation at the iterate.
  struct Jacobian {
    bool is_stiff = false;  // no direction is soft
    bool has_active_set = false;
    bool is_singular = false;

    [[nodiscard]] bool is_plain() const { return is_stiff && !has_active_set && !is_singular; }
  };

  template <int Dim>
  static bool has_active_set(const P1Problem<Dim>& at) {
    const auto is_active = [&](Index i) { return at.is_active(i) ? 1.0 : 0.0; };
    return at.sampler.bounds.any() && detail::parallel_max(detail::size_of(at.values), is_active) > 0;
  }

  /// Whether no direction can be soft: f never rises, or the last mesh was sure of it and little has changed.
  template <int Dim>
  bool stays_stiff(const Iterate<Dim>& iterate) {
    if (!iterate.discrete().f_rises()) {
      stiffness_ = {};
      return true;
    }
    return stiffness_.is_surely_stiff() && iterate.mesh().vertex_count() >= last_.vertices &&
           iterate.discrete().norm(iterate.movement()) < params.usual_movement * last_.error;
  }

  /// Prepares the Jacobian at the iterate and solves with it. Pseudo-time hides the slow directions; this does not.
  template <int Dim>
  std::optional<double> newton_correction(P1Problem<Dim>& at) const {
    detail::Vector correction;
    const bool is_solved = at.system.prepare({}, 0, Definiteness::any, [](Index) { return false; }) &&
                           at.solve(at.residual(), correction, linear_tolerance_);
    return is_solved ? std::optional(at.norm(correction)) : std::nullopt;
  }

  /// From the iterate to the discrete solution, by the Newton correction if there is one.
  template <int Dim>
  static double distance_left(const Iterate<Dim>& iterate, std::optional<double> newton_length) {
    if (!newton_length) return iterate.iteration_error();
    return *newton_length / (1 - std::min(iterate.step().contraction, params.slow_contraction));
  }

  /// On a large mesh that is a uniform refinement of the last, the error follows at a tenth of the cost.
  template <int Dim>
  Estimate discretisation_error(const Iterate<Dim>& iterate, const Goal& goal, const Jacobian& jacobian) {
    const Mesh<Dim>& mesh = iterate.mesh();
    const bool may_halve = jacobian.is_plain() && !oscillation_.is_notable &&
                           mesh.vertex_count() >= params.least_halved &&
                           mesh.cell_count() == std::ldexp(last_.cells, Dim);
    auto halved = may_halve ? detail::error_after_halving(iterate, last_.bare_error) : std::nullopt;
    Estimate result = halved ? Estimate{0, std::sqrt(halved->total), std::move(halved->by_cell)}
                             : solve_for_error(iterate, goal, jacobian);
    last_.bare_error = halved ? std::sqrt(halved->observed) : result.discretisation;
    result.split = ErrorSplit{result.discretisation * std::sqrt(1 - last_.soft_share),
                              result.discretisation * std::sqrt(last_.soft_share)};
    result.discretisation = result.split->expected();
    return result;
  }

  template <int Dim>
  Estimate solve_for_error(const Iterate<Dim>& iterate, const Goal& goal, const Jacobian& jacobian) {
    P1Problem<Dim>& at = iterate.discrete();
    detail::QuadraticError<Dim> error(at, jacobian.is_singular, linear_tolerance_);
    Estimate result{0, std::sqrt(error.squared_norm), std::move(error.squared_indicators)};
    if (!jacobian.is_stiff) {
      const detail::SoftMode<Dim> soft(iterate, error, goal.tolerance);
      result.discretisation = std::sqrt(error.squared_norm + soft.missed);
      stiffness_ = soft.stiffness;
      if (!stiffness_.is_trusted()) soft.guide(result.squared_indicators, result.soft_change);
      // A solve that is exact to t in the energy may miss a soft part of t/√ν in the norm of the error.
      const double fitting = std::clamp(std::sqrt(stiffness_.value), params.tightest_solve, params.loosest_solve);
      if (std::exchange(linear_tolerance_, fitting) > 2 * fitting) stiffness_.is_stale = true;
    }
    last_.soft_share = detail::soft_share(at, error, result.discretisation);
    if (jacobian.has_active_set && error.is_complete) add_force_of_bounds(at, goal, result);
    return result;
  }

  /// The force with which the bounds hold u is a residual like any other. If it outlasts the rest, it is the cause.
  template <int Dim>
  static void add_force_of_bounds(P1Problem<Dim>& at, const Goal& goal, Estimate& result) {
    detail::Vector release;
    at.system.solve([&](Index i) { return at.residual()[i] - at.free_residual(i); }, release, params.active_set_solve);
    const double force = std::sqrt(detail::squared_error_norm(at, release));
    result.blocked_by_bound = force > goal.tolerance && force > params.active_set_dominance * result.total();
    result.discretisation = std::hypot(result.discretisation, force);
  }

  /// An iterate that solves the equation exactly needs no trust, unless it is only this mesh that has brought it there.
  template <int Dim>
  [[nodiscard]] double trust_limit(const Iterate<Dim>& iterate, const Estimate& result) const {
    const P1Problem<Dim>& at = iterate.discrete();
    if (result.total() > at.rounding_level()) return result.discretisation * stiffness_.needed_gain();
    return at.norm(iterate.movement()) > at.rounding_level() ? 0 : detail::infinity;
  }

  /// Before a run ends, looks for what no quadrature has seen. It goes on looking for as long as it finds much, and
  /// what was negligible once stays so while the meshes grow.
  template <int Dim>
  void add_oscillation(const P1Problem<Dim>& at, const Goal& goal, Estimate& result) {
    const Index vertices = at.mesh().vertex_count();
    const bool may_end = result.total() <= std::min(goal.tolerance, result.trust_limit) ||
                         vertices > params.near_limit * goal.max_vertices;
    if (!may_end && !oscillation_.is_notable) return;
    if (vertices <= oscillation_.vertices ||
        oscillation_.error > params.negligible_oscillation * result.discretisation) {
      const double found = std::sqrt(detail::DataOscillation<Dim>(at).add_to(result.squared_indicators));
      oscillation_ = {found, vertices, found > params.notable_oscillation * result.discretisation};
    }
    result.discretisation = std::hypot(result.discretisation, oscillation_.error);
  }

  /// What the last full estimate has found.
  struct {
    double vertices = 0;
    Index cells = 0;
    double error = 0;
    double bare_error = 0;  // without any allowance
    double soft_share = 0;  // of the squared error, that is ∫max(f′, 0)·e²
  } last_;
  detail::Stiffness stiffness_;
  double linear_tolerance_ = params.loosest_solve;
  int provisional_count_ = 0;
  /// What the last sampling of the data has found.
  struct {
    double error = detail::infinity;
    Index vertices = 0;
    bool is_notable = false;  // the data have features that the mesh has not resolved yet
  } oscillation_;
};

template <int Dim>
Estimate HierarchicalEstimator::estimate(const Iterate<Dim>& iterate, const Goal& goal) {
  P1Problem<Dim>& at = iterate.discrete();
  const StepReport& step = iterate.step();
  const bool is_first = last_.vertices == 0;
  const double expected = last_.error * std::pow(last_.vertices / iterate.mesh().vertex_count(), 1.0 / Dim);
  const bool is_converging = step.contraction < params.converging;
  const bool is_due = ++provisional_count_ >= params.most_provisional && is_converging;
  const double settled = goal.settled(is_due ? detail::infinity : expected);

  double linearisation = iterate.iteration_error();
  if (linearisation > settled && !(is_first && (is_converging || step.negligible))) return {linearisation, expected};

  Jacobian jacobian{.is_stiff = stays_stiff(iterate), .has_active_set = has_active_set(at)};
  if (!jacobian.is_plain() || !step.is_newton() || !(step.contraction < params.newton_contraction)) {
    const std::optional<double> correction = newton_correction(at);
    jacobian.is_singular = !correction;
    linearisation = distance_left(iterate, correction);
    if (linearisation > settled && !is_first) return {linearisation, expected};
  }
  provisional_count_ = 0;

  Estimate result = discretisation_error(iterate, goal, jacobian);
  result.linearisation = linearisation;
  if (!stiffness_.is_trusted()) result.trust_limit = trust_limit(iterate, result);
  if (jacobian.is_singular && linearisation > 0) result.trust_limit = result.discretisation / 2;
  if (samples_data && linearisation <= goal.settled(result.discretisation)) add_oscillation(at, goal, result);
  last_.error = result.discretisation;
  last_.vertices = iterate.mesh().vertex_count();
  last_.cells = iterate.mesh().cell_count();
  return result;
}

}  // namespace ptcfem
