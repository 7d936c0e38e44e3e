#pragma once

#include <cmath>
#include <limits>
#include <utility>

#include "ptcfem/fem/lumping.hpp"
#include "ptcfem/linear/raw_array.hpp"
#include "ptcfem/step/controller.hpp"
#include "ptcfem/step/linear_system.hpp"

namespace ptcfem::detail {

/// Pseudo-transient continuation on one mesh: (δ, v) − k⟨F′(u)δ, v⟩ = ⟨F(u), v⟩ and u₊ = u + kδ.
template <int Dim>
class Iteration {
 public:
  Iteration(const ProblemData<Dim>& problem, const Conditions<Dim>& conditions, NodalValues<Dim> start,
            double lumping_threshold, TimedSolver& solver)
      : space(problem, conditions, std::move(start.mesh)),
        values(std::move(start.values)),
        system(space, linearisation, solver) {
    space.constrain(values);
    sampler = {problem.bounds, largest_magnitude(values)};
    choose_lumped_cells(space, sampler, values, lumping_threshold);
    relinearise();
  }
  Iteration(const Iteration&) = delete;
  Iteration& operator=(const Iteration&) = delete;
  ~Iteration() = default;

  /// Takes a step, which retract() undoes.
  StepReport attempt(double step_size, const InnerProductWeights& form, Definiteness definiteness, double tolerance) {
    step = {.step_size = step_size};
    weights = form;
    moved_ = false;
    if (!is_finite || !system.prepare(weights, 1 / step_size, definiteness, [&](Index i) { return is_held(i); }) ||
        !system.solve([&](Index i) { return linearisation.residual[i]; }, increment, tolerance)) {
      return step;
    }
    advance();
    step.residual_before = dot(system.right_side(), increment) / step_size;
    step.residual_norm_before = std::sqrt(dot(system.right_side(), system.right_side()));
    step.squared_increment = system.square(weights, increment) / (step_size * step_size);
    if (system.constraint) system.constraint->advance();
    relinearise();
    if (is_finite && !vouch_for_step()) look_ahead();
    return step;
  }

  void retract() {
    if (!std::exchange(moved_, false)) return;
    values.swap(previous);
    relinearise();
  }

  /// Makes the step final on a large mesh, whose estimate needs the memory.
  void commit() {
    if (size_of(values) <= largest_kept_work_space) return;
    moved_ = false;
    previous.resize(0);
  }

  /// Whether f is linear between 0 and the iterate. If not, a solution may lie between them.
  [[nodiscard]] bool is_linear_near_zero() const {
    Linearisation at_zero;
    linearise(space, sampler, Vector::Zero(values.size()), at_zero);
    const double here = linearisation.reaction.square(space.graph(), values);
    return std::abs(at_zero.reaction.square(space.graph(), values) - here) <=
           1e-6 * (std::abs(here) + space.gradient_square(values));
  }

  /// Ends a decay that would go on until it underflows. If 0 is not the solution, the next steps leave it again.
  void restart_from_zero() {
    note_arrival();
    values.setZero();
    space.constrain(values);
    previous = values;
    increment.setZero();
    relinearise();
    look_ahead();
  }

  /// Call before changing `values`. The copy waits until then, as the solve before it is a peak of memory.
  void note_arrival() {
    if (arrival.size() != 0) return;
    arrival = tabulate(size_of(values), [&](Index i) { return values[i]; });
  }

  /// Call after changing `values`.
  void relinearise() {
    sampler.scale = largest_magnitude(values);
    linearise(space, sampler, values, linearisation);
    is_finite = std::isfinite(parallel_sum(size_of(values), [&](Index i) {
      return space.fixed[i] != 0 ? 0 : linearisation.residual[i] + linearisation.rate[i];
    }));
  }

  /// Whether a bound keeps the residual at a vertex from vanishing.
  [[nodiscard]] bool is_held(Index i) const {
    return space.fixed[i] == 0 && sampler.bounds.hold(values[i], linearisation.residual[i]);
  }

  /// The part of the residual that steps can remove.
  [[nodiscard]] double free_residual(Index i) const { return is_held(i) ? 0 : linearisation.residual[i]; }

  /// The length of a change of u, in the norm of ScaledInnerProduct. It is at least that in the norm of the error.
  [[nodiscard]] double length(const Vector& change) const {
    return std::sqrt(system.square(ScaledInnerProduct::weights(), change));
  }

  /// How the iterate has changed on this mesh.
  [[nodiscard]] Vector movement() const {
    return tabulate(size_of(values), [&](Index i) { return arrival.size() == 0 ? 0 : values[i] - arrival[i]; });
  }

  /// The length of a change by some units in the last place of every value.
  [[nodiscard]] double rounding_level() const {
    return 64 * std::numeric_limits<double>::epsilon() * std::sqrt(parallel_sum(size_of(values), [&](Index i) {
             const double rate = space.fixed[i] != 0 ? 0 : linearisation.rate[i];
             return (space.stiffness.diagonal[i] + rate) * values[i] * values[i];
           }));
  }

  Space<Dim> space;
  Sampler sampler;
  Vector values;                // u₊
  Linearisation linearisation;  // at `values`
  LinearSystem<Dim> system;
  bool is_finite = false;  // is the linearisation?

  StepReport step;              // the last one
  InnerProductWeights weights;  // of its pseudo-time
  Vector arrival;               // the values that the mesh began with; empty until they change
  Vector previous;              // u, for retract()
  Vector increment;             // kδ
  Vector correction;            // one more step from u₊ with the same matrix; not taken after a nearly linear step
  double increment_length = 0;
  double correction_length = 0;

 private:
  void advance() {
    note_arrival();
    if (previous.size() != values.size()) previous = large_vector(values.size());
    values.swap(previous);
    moved_ = true;
    parallel_for(size_of(values), [&](Index i) {
      const double proposed = previous[i] + increment[i];
      values[i] = sampler.bounds.clamp(proposed);
      if (values[i] != proposed) increment[i] = values[i] - previous[i];
    });
  }

  /// A short Newton step along which F is nearly linear leaves only the error of its linear solve. If the solver knows
  /// that error, and the new residual bears it out, there is no need to look ahead.
  bool vouch_for_step() {
    if (system.relative_error() == 0 || step.step_size < 1e8 || system.constraint || sampler.bounds.any()) return false;
    const double stride = largest_magnitude(increment);
    if (!(stride > 1e-9 * sampler.scale && stride < 1e-2 * sampler.scale)) return false;
    step.residual_after = dot(linearisation.residual, increment) / step.step_size;
    if (!(std::abs(step.residual_after) < 0.01 * step.residual_before)) return false;
    const double rough = system.rough_energy([&](Index i) { return linearisation.residual[i]; });
    step.contraction = std::max(std::sqrt(rough / (step.residual_before * step.step_size)), system.relative_error());
    if (!(step.contraction < 0.11)) return false;
    increment_length = length(increment);
    correction_length = step.contraction * increment_length;
    step.residual_norm_after = std::sqrt(parallel_sum(size_of(values), [&](Index i) {
      return space.fixed[i] != 0 ? 0 : linearisation.residual[i] * linearisation.residual[i];
    }));
    return step.usable = std::isfinite(increment_length);
  }

  void look_ahead() {
    constexpr double rough = 0.3;  // only the length of the correction is used
    if (!system.solve([&](Index i) { return free_residual(i); }, correction, rough)) return;
    increment_length = length(increment);
    correction_length = length(correction);
    step.residual_after = dot(linearisation.residual, increment) / step.step_size;
    step.residual_norm_after = std::sqrt(dot(system.right_side(), system.right_side()));
    step.contraction = correction_length > 0 ? correction_length / increment_length : 0;
    step.negligible = largest_magnitude(increment) <= 1e-9 * sampler.scale && step.contraction < 10;
    step.usable = std::isfinite(step.residual_after + increment_length + correction_length);
  }

  bool moved_ = false;
};

}  // namespace ptcfem::detail
