#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>

#include "ptcfem/fem/barriers.hpp"
#include "ptcfem/fem/discretisation.hpp"
#include "ptcfem/fem/linear_system.hpp"
#include "ptcfem/fem/lumping.hpp"
#include "ptcfem/step/controller.hpp"

namespace ptcfem {
namespace detail {

/// What a P1Problem begins with, and what the mesh before hands on to it.
template <int Dim>
struct P1Start {
  NodalValues<Dim> function;
  Resolution resolution = {};
  std::optional<Ancestry> ancestry = {};
  Bounds barriers = {};
  std::shared_ptr<Constraint<Dim>> constraint = {};
};

template <int Dim>
class NeutralShifts;

}  // namespace detail

/// The equations of continuous, piecewise linear elements on one mesh, with one value per vertex. It models
/// MeshProblem; estimators and refinements get it from Iterate::discrete().
template <int Dim>
class P1Problem {
  detail::Conditions<Dim> conditions_;  // `space` refers to them

 public:
  /// Made by LinearElements.
  P1Problem(const detail::ProblemData<Dim>& problem, detail::P1Start<Dim> start, double lumping_threshold,
            const RunContext& context)
      : conditions_(problem),
        space(problem, conditions_, std::move(start.function.mesh)),
        values(std::move(start.function.values)),
        system(space, linearisation, context.solver),
        inner_product_(context.inner_product),
        keeps_sign_(context.keeps_sign) {
    space.constrain(values);
    sampler = {problem.bounds, detail::largest_magnitude(values)};
    barriers_.inherit(start.barriers);
    choose_lumped_cells(space, sampler, values, lumping_threshold);
    context.solver.set_mesh(space.topology.graph, start.ancestry ? &*start.ancestry : nullptr);
    if (start.constraint) impose(std::move(start.constraint));
  }
  P1Problem(const P1Problem&) = delete;
  P1Problem& operator=(const P1Problem&) = delete;
  ~P1Problem() = default;

  /// Evaluates `linearisation` at `values`.
  bool linearise() {
    sampler.scale = detail::largest_magnitude(values);
    detail::linearise(space, sampler, values, linearisation);
    return is_finite_ = std::isfinite(sum_over_free([&](Index i) { return residual()[i] + linearisation.rate[i]; }));
  }
  /// What the last linearise() has returned.
  [[nodiscard]] bool is_finite() const { return is_finite_; }
  /// F(u); at a Dirichlet vertex, the flux through the boundary.
  [[nodiscard]] const Eigen::VectorXd& residual() const { return linearisation.residual; }

  /// Whether a vertex is in the active set: a bound keeps its residual from vanishing.
  [[nodiscard]] bool is_active(Index i) const {
    return space.fixed[i] == 0 && sampler.bounds.hold(values[i], residual()[i]);
  }
  /// The part of the residual that steps can remove.
  [[nodiscard]] double free_residual(Index i) const { return is_active(i) ? 0 : residual()[i]; }
  /// Its Euclidean norm.
  [[nodiscard]] double residual_norm() const {
    return std::sqrt(sum_over_free([&](Index i) { return free_residual(i) * free_residual(i); }));
  }

  /// Prepares shift·M − F′ outside the active set.
  bool factorize(double shift, Definiteness definiteness) {
    return system.prepare(inner_product_, shift, definiteness, [&](Index i) { return is_active(i); });
  }
  /// Solves with it, for the load outside the active set.
  bool solve(const Eigen::VectorXd& load, Eigen::VectorXd& solution, double tolerance) {
    return system.solve([&](Index i) { return is_active(i) ? 0 : load[i]; }, solution, tolerance);
  }

  /// The inner product of pseudo-time.
  [[nodiscard]] const InnerProductWeights& inner_product() const { return inner_product_; }
  /// (v, v) in it.
  [[nodiscard]] double mass(const Eigen::VectorXd& v) const { return system.square(inner_product_, v); }
  /// The length of a change of u, in the norm of ScaledInnerProduct. It is at least that in the norm of the error.
  [[nodiscard]] double norm(const Eigen::VectorXd& v) const {
    return std::sqrt(system.square(ScaledInnerProduct::weights(), v));
  }
  /// ‖√ε ∇u‖.
  [[nodiscard]] double gradient_norm() const { return std::sqrt(space.gradient_square(values)); }
  /// The length of a change by some units in the last place of every value.
  [[nodiscard]] double rounding_level() const {
    const double square = detail::parallel_sum(detail::size_of(values), [&](Index i) {
      return (space.stiffness.diagonal[i] + (space.fixed[i] != 0 ? 0 : linearisation.rate[i])) * values[i] * values[i];
    });
    return detail::rounding_ulps * std::numeric_limits<double>::epsilon() * std::sqrt(square);
  }
  /// The mesh.
  [[nodiscard]] const Mesh<Dim>& mesh() const { return space.mesh; }

  /// ε at a point of a cell.
  [[nodiscard]] double diffusion(Index cell, const Point<Dim>& x) const { return space.diffusion(cell, x); }
  /// f and its derivative in u at a point of a cell.
  [[nodiscard]] Dual reaction(Index cell, const Point<Dim>& x, double u) const {
    return sampler(space.problem.reaction.on(mesh().cell_pieces()[cell]), x, u);
  }

  /// Gives the values their bounds and their Dirichlet data.
  void constrain() {
    barriers_.clamp();
    space.constrain(values);
  }

  /// The fraction of the step from `previous` that crosses no pole. If there is a barrier before a pole, the step is
  /// projected onto that, and so are all later ones.
  double admit_step(const Eigen::VectorXd& previous) {
    if (constraint_ && !constraint_->advance()) return 0;
    const bool follows_flow = inner_product_.jacobian == 0;
    if (keeps_sign_ && follows_flow) barriers_.keep_sign(previous);
    while (const auto found = singularity_between(previous, values)) {
      if (!barriers_.raise_before(*found, previous, follows_flow)) return found->reach;
    }
    return 1;
  }

  /// A pole of f or a flux, or an edge of its domain, on the straight way between two iterates.
  [[nodiscard]] std::optional<detail::Singularity> singularity_between(const Eigen::VectorXd& from,
                                                                       const Eigen::VectorXd& to) const {
    return detail::PoleGuard<Dim>(space, sampler, from, to).find();
  }

  /// A Newton step along which F is nearly linear leaves only the error of its linear solve. If the solver knows that
  /// error, and the new residual bears it out, no further solve is needed.
  [[nodiscard]] std::optional<double> known_contraction(const StepReport& step) const {
    constexpr double nearly_linear = 0.01;
    constexpr double largest_contraction = 0.11;  // just above the default linear tolerance
    if (system.relative_error() == 0 || !step.is_newton() || constraint_ || sampler.bounds.any() ||
        !(std::abs(step.residual_after) < nearly_linear * step.residual_before)) {
      return std::nullopt;
    }
    const double rough = system.rough_energy([&](Index i) { return residual()[i]; });
    const double found = std::max(std::sqrt(rough / (step.residual_before * step.step_size)), system.relative_error());
    return found < largest_contraction ? std::optional(found) : std::nullopt;
  }

  /// Whether f is linear between 0 and the iterate. If not, a solution may lie between them.
  [[nodiscard]] bool is_linear_near_zero() const {
    detail::Linearisation at_zero;
    detail::linearise(space, sampler, Eigen::VectorXd::Zero(values.size()), at_zero);
    const double here = detail::quadratic_form(linearisation.reaction, values);
    return std::abs(detail::quadratic_form(at_zero.reaction, values) - here) <=
           1e-6 * (std::abs(here) + space.gradient_square(values));
  }

  /// Borders the linear systems, on this mesh and the following ones.
  void impose(std::shared_ptr<detail::Constraint<Dim>> constraint) {
    constraint_ = std::move(constraint);
    system.constraint = constraint_.get();
    constraint_->enter(*this);
  }
  /// Keeps spikes and fronts that nothing pins where they are.
  void hold_neutral_motions() {
    if (!constraint_) impose(std::make_shared<detail::NeutralShifts<Dim>>());
  }
  /// The value below which a settled estimate is believed.
  double trust_limit(double error) { return constraint_ ? constraint_->trust_limit(error) : detail::infinity; }

  /// Call when the formulas of the problem have changed, and then linearise.
  void read_data() {
    conditions_ = detail::Conditions<Dim>(space.problem);
    space.read_data();
  }

  /// Whether f′ > 0 anywhere.
  [[nodiscard]] bool f_rises() const { return detail::largest_magnitude(linearisation.growth) > 0; }

  /// What this problem hands on to the next mesh, given the estimate of its discretisation error.
  [[nodiscard]] detail::P1Start<Dim> handed_on(detail::NodalValues<Dim> next, double error) const {
    return {std::move(next), {error / gradient_norm(), f_rises()}, {}, barriers_.levels(), constraint_};
  }

  detail::Space<Dim> space;             ///< the topology, the stiffness matrix and the Dirichlet vertices
  detail::Sampler sampler;              ///< evaluates f within the bounds
  Eigen::VectorXd values;               ///< u at the vertices
  detail::Linearisation linearisation;  ///< F and F′ at `values`
  detail::LinearSystem<Dim> system;     ///< the prepared matrix

 private:
  template <class Term>
  [[nodiscard]] double sum_over_free(const Term& term) const {
    return detail::parallel_sum(detail::size_of(values), [&](Index i) { return space.fixed[i] != 0 ? 0 : term(i); });
  }

  InnerProductWeights inner_product_;
  bool keeps_sign_;
  bool is_finite_ = false;
  detail::Barriers<Dim> barriers_{space, sampler, values};
  std::shared_ptr<detail::Constraint<Dim>> constraint_;
};

}  // namespace ptcfem
