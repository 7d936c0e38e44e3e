#pragma once

#include <optional>

#include "ptcfem/fem/constraint.hpp"
#include "ptcfem/fem/linearisation.hpp"
#include "ptcfem/step/inner_product.hpp"
#include "ptcfem/step/timed_solver.hpp"

namespace ptcfem::detail {

/// The matrix −F′(u) + (·,·)/k on one mesh, and solves with it.
template <int Dim>
class LinearSystem {
 public:
  LinearSystem(const Space<Dim>& space, const Linearisation& linearisation, TimedSolver& solver)
      : space_(space),
        linearisation_(linearisation),
        solver_(solver),
        right_side_(large_vector(space.mesh.vertex_count())) {
    matrix_.graph = space.topology.graph;
    matrix_.diagonal = large_vector(space.graph().vertex_count());
    matrix_.off_diagonal = large_vector(space.graph().edge_count());
    matrix_.fixed.resize(space.fixed.size());
  }

  /// Builds the matrix for a step of size 1/shift. The vertices for which is_active(i) is true keep their values.
  template <class IsHeld>
  bool prepare(const InnerProductWeights& weights, double shift, Definiteness definiteness, const IsHeld& is_active) {
    if (weights.mass != 0 && !mass_) mass_ = mass_matrix(space_);
    parallel_for(space_.mesh.vertex_count(), [&](Index i) { matrix_.fixed[i] = space_.fixed[i] != 0 || is_active(i); });
    combine(1 + shift * (weights.gradient + weights.jacobian), 1 + shift * weights.jacobian, shift * weights.mass,
            shift * weights.rate + (constraint ? constraint->regularisation() : 0));
    if (constraint) return solver_.factorize(matrix_, definiteness) && constraint->prepare();
    may_fall_back_ = definiteness == Definiteness::any;
    return solver_.factorize(matrix_, Definiteness::positive) || fall_back();
  }

  /// Solves for the right-hand side load(i). False if the matrix is unfit.
  template <class Load>
  bool solve(const Load& load, Vector& solution, double tolerance) {
    if (!solve_plainly(load, solution, constraint ? constraint->linear_tolerance(tolerance) : tolerance)) return false;
    if (constraint) constraint->project(solution);
    return true;
  }

  /// The same without the constraint.
  template <class Load>
  bool solve_plainly(const Load& load, Vector& solution, double tolerance) {
    parallel_for(size_of(right_side_), [&](Index i) { right_side_[i] = matrix_.fixed[i] != 0 ? 0 : load(i); });
    return solver_.solve(right_side_, solution, tolerance) ||
           (fall_back() && solver_.solve(right_side_, solution, tolerance));
  }

  /// Of the last solve; zero where the value is fixed or held.
  [[nodiscard]] const Vector& right_side() const { return right_side_; }

  /// Of the last solve, by the solver's own estimate; 0 if it has none.
  [[nodiscard]] double relative_error() const { return solver_.relative_error(); }

  /// Σ load(i)²/a_ii over the free vertices: the energy of the rough part of the solution for this load.
  template <class Load>
  [[nodiscard]] double rough_energy(const Load& load) const {
    return parallel_sum(size_of(right_side_),
                        [&](Index i) { return matrix_.fixed[i] != 0 ? 0 : load(i) / matrix_.diagonal[i] * load(i); });
  }

  /// (v, v) in the inner product of pseudo-time.
  [[nodiscard]] double square(const InnerProductWeights& weights, const Vector& v) const {
    double sum = 0;
    if (const double factor = weights.gradient + weights.jacobian; factor != 0)
      sum += factor * space_.gradient_square(v);
    if (weights.jacobian != 0) sum += weights.jacobian * quadratic_form(linearisation_.reaction, v);
    if (weights.mass != 0 && mass_) sum += weights.mass * quadratic_form(*mass_, v);
    if (weights.rate != 0) sum += weights.rate * weighted_square(linearisation_.rate, v);
    return sum;
  }

  Constraint<Dim>* constraint = nullptr;

 private:
  /// Solvers are fastest on definite matrices, so those that may be indefinite are first tried as such.
  bool fall_back() { return std::exchange(may_fall_back_, false) && solver_.factorize(matrix_, Definiteness::any); }

  void combine(double stiffness, double reaction, double mass, double rate) {
    const EdgeGraph& graph = space_.graph();
    const auto entry = [&](Vector SymmetricMatrix::*part, Index i) {
      const double sum = stiffness * (space_.stiffness.*part)[i] + reaction * (linearisation_.reaction.*part)[i];
      return mass == 0 ? sum : sum + mass * ((*mass_).*part)[i];
    };
    parallel_for(graph.vertex_count(), [&](Index i) {
      matrix_.diagonal[i] =
          matrix_.fixed[i] != 0 ? 1 : entry(&SymmetricMatrix::diagonal, i) + rate * linearisation_.rate[i];
    });
    parallel_for(graph.edge_count(), [&](Index e) {
      const bool is_fixed = matrix_.fixed[graph.tail[e]] != 0 || matrix_.fixed[graph.head[e]] != 0;
      matrix_.off_diagonal[e] = is_fixed ? 0 : entry(&SymmetricMatrix::off_diagonal, e);
    });
  }

  const Space<Dim>& space_;
  const Linearisation& linearisation_;
  TimedSolver& solver_;
  SymmetricMatrix matrix_;
  Vector right_side_;
  std::optional<SymmetricMatrix> mass_;
  bool may_fall_back_ = false;
};

}  // namespace ptcfem::detail
