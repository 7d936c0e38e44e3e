#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/core/stopwatch.hpp"
#include "ptcfem/fem/lagrange_function.hpp"
#include "ptcfem/fem/term_poles.hpp"
#include "ptcfem/fem/weak_form_solver.hpp"
#include "ptcfem/linear/linear_solver.hpp"
#include "ptcfem/step/inner_product.hpp"

namespace ptcfem::detail {

/// What a LagrangeProblem begins with.
template <int Dim>
struct LagrangeStart {
  LagrangeFields<Dim> fields;
  Scheme scheme = Scheme::galerkin;
  /// Whether the Dirichlet values follow u̇ = g − u in pseudo-time. If not, they are set at once.
  bool ramps = false;
  double expected_error = 1;  ///< relative to the gradient's norm
  double diffusion_factor = 1;
};

/// The equations of a system in a Lagrange space. It models MeshProblem.
template <int Dim>
class LagrangeProblem {
 public:
  LagrangeProblem(const Model<Dim>& model, LagrangeStart<Dim> start, const InnerProductWeights& inner_product,
                  Stopwatch& stopwatch)
      : form(model, start.fields.space, start.scheme),
        values(std::move(start.fields.values)),
        expected_error(start.expected_error),
        inner_product_(inner_product),
        stopwatch_(stopwatch) {
    form.diffusion_factor = start.diffusion_factor;
    project();
    form.unknowns.share(values);
    if (!start.ramps) impose_boundary_values();
  }
  LagrangeProblem(const LagrangeProblem&) = delete;
  LagrangeProblem& operator=(const LagrangeProblem&) = delete;
  ~LagrangeProblem() = default;

  bool linearise() {
    form.linearise(values);
    residual_ = form.residual;
    for (const auto& [unknown, value] : form.unknowns.fixed_values()) residual_[unknown] = value - values[unknown];
    units_.reset();
    return residual_.allFinite();
  }

  [[nodiscard]] const Vector& residual() const { return residual_; }

  /// A matrix that is not symmetric counts as definite while its determinant has the sign that short steps give it. So
  /// a step may not outrun an instability, though it may outrun two at once.
  bool factorize(double shift, Definiteness definiteness) {
    if (!solver_) solver_.emplace(form);
    if (std::exchange(has_stale_upwinding_, false)) {
      form.upwinding.clear();
      if (!linearise()) return false;
    }
    const double damping = 1 + shift * inner_product_.jacobian;
    added_ = {.gradient = shift / damping * inner_product_.gradient,
              .rate = shift / damping * inner_product_.rate,
              .mass = shift / damping * inner_product_.mass};
    dampings_ = {damping, 1 + shift};
    residual_before_ = residual_;
    if (!stopwatch_.time(&Timings::solve, [&] { return solver_->factorize(added_, is_ramping()); })) return false;
    if (definiteness == Definiteness::any) return true;
    if (solver_->symmetry() == Symmetry::symmetric) return solver_->negative_pivots() == 0;
    // Each integral condition may hold one unstable direction, and its own pivot may have either sign.
    const int constants = form.model.system.constant_count();
    if (constants > 0) return !form.has_symmetric_fields || solver_->negative_pivots() <= 2 * constants;
    return solver_->negative_pivots() % 2 == 0;
  }

  /// Equations with no time derivative of their own, those of Dirichlet nodes and integrals, relax at the rate 1.
  bool solve(const Vector& load, Vector& solution, double /*tolerance*/) {
    const Vector damped =
        tabulate(size_of(load), [&](Index i) { return load[i] / dampings_[is_algebraic(i) ? 1 : 0]; });
    solution = stopwatch_.time(&Timings::solve, [&] { return solver_->solve(damped); });
    return solution.allFinite();
  }

  /// Rounding must not keep a Dirichlet value from arriving.
  void constrain() {
    project();
    constexpr double arrived = 1e-9;
    for (const auto& [unknown, value] : form.unknowns.fixed_values()) {
      if (std::abs(value - values[unknown]) > arrived * form.scales[unknown / form.space.size()] && is_ramping())
        return;
    }
    impose_boundary_values();
  }

  double admit_step(const Vector& previous) {
    stride = 0;
    for (int field = 0; field < form.field_count(); ++field) {
      const double change = largest_magnitude(Vector(form.part(values, field) - form.part(previous, field)));
      if (change > 0) stride = std::max(stride, change / std::max(change, form.scales[field]));
    }
    has_stale_upwinding_ = form.has_flow() && form.scheme != Scheme::galerkin && stride > long_stride;
    if (reports_nonlinearity()) inertia_ = form.apply(added_, values - previous);  // before the coefficients change
    return reach_before_poles(form, previous, values);
  }

  [[nodiscard]] double mass(const Vector& v) const {
    return form
        .cell_squares(v, {.gradient = inner_product_.gradient + inner_product_.jacobian,
                          .absorption = inner_product_.jacobian,
                          .growth = -inner_product_.jacobian,
                          .rate = inner_product_.rate,
                          .mass = inner_product_.mass})
        .sum();
  }

  /// Each field counts relative to its own size, in the units of the first that is not 0.
  [[nodiscard]] double norm(const Vector& v) const { return form.norms(v, step_form).cwiseProduct(units()).norm(); }

  [[nodiscard]] double magnitude(const Vector& v) const {
    if (peaks_.size() == 0) peaks_ = Vector::Zero(form.field_count());
    double largest = 0;
    for (int field = 0; field < form.field_count(); ++field) {
      if (peaks_[field] == 0) peaks_[field] = form.field_count() == 1 ? 1 : form.scales[field];
      if (peaks_[field] > 0) largest = std::max(largest, form.part(v, field).cwiseAbs().maxCoeff() / peaks_[field]);
    }
    return largest;
  }

  /// The step was one of Newton's for an implicit Euler step. This is the simplified correction that would follow, over
  /// the step, each field by its largest value: Deuflhard's contraction, which is blind to units.
  double nonlinearity(const Vector& increment, double /*shift*/) {
    if (!reports_nonlinearity() || inertia_.size() == 0) return 0;
    // F(u₊) less its linear prediction, which is F(u) less what the matrix of the step explains without pseudo-time.
    const Vector defect = tabulate(size_of(values), [&](Index i) {
      if (form.unknowns.is_fixed(i)) return 0.0;
      const double predicted = (1 - 1 / dampings_[is_algebraic(i) ? 1 : 0]) * residual_before_[i];
      return residual_[i] - predicted - inertia_[i];
    });
    const Vector correction = stopwatch_.time(&Timings::solve, [&] { return solver_->solve(defect); });
    const auto size = [&](const Vector& v) {
      double largest = 0;
      for (int field = 0; field < form.field_count(); ++field) {
        const double unit = std::max(form.scales[field],
                                     (form.part(values, field) - form.part(increment, field)).cwiseAbs().maxCoeff());
        if (unit > 0) largest = std::max(largest, form.part(v, field).cwiseAbs().maxCoeff() / unit);
      }
      return largest;
    };
    return correction.allFinite() ? size(correction) / std::max(size(increment), least_divisor) : infinity;
  }

  [[nodiscard]] const Mesh<Dim>& mesh() const { return form.space.mesh().flat(); }
  [[nodiscard]] Index unknown_count() const { return form.space.size(); }
  [[nodiscard]] double gradient_norm() const { return std::sqrt(form.sizes[0].squared_gradient); }

  /// A length as a fraction of the gradient's norm, for the field that it matters most to.
  [[nodiscard]] double relative(double length) const {
    constexpr double flat = 1e-6;  // a field with so little of its norm in the gradient is as good as constant
    double least = infinity;
    for (int field = 0; field < form.field_count(); ++field) {
      const FieldSize& own = form.sizes[field];
      const double size = units()[field] * std::sqrt(own.squared_gradient + flat * flat * own.squared_value);
      least = size > 0 ? std::min(least, size) : least;
    }
    return length / least;
  }

  [[nodiscard]] LagrangeFields<Dim> fields() const { return {form.space, form.field_count(), values}; }
  [[nodiscard]] bool is_ramping() const { return !has_boundary_values_; }

  /// The last factorisation. Releasing it makes room for those of the estimate.
  [[nodiscard]] std::optional<WeakFormSolver<Dim>>& solver() { return solver_; }

  WeakForm<Dim> form;
  Vector values;
  double expected_error;
  double stride = 1;  ///< how far the last step has moved a field, relative to its size

 private:
  static constexpr double long_stride = 0.02;  // under shorter ones the equations must stay the same, to converge

  /// A semilinear problem has an energy, which judges a step at less cost.
  [[nodiscard]] bool reports_nonlinearity() const { return !form.model.system.is_semilinear; }
  [[nodiscard]] bool is_algebraic(Index i) const {
    return form.unknowns.is_fixed(i) || i >= form.field_count() * form.space.size();
  }

  /// The monotone scheme keeps within the bounds in the end, so only a long step on the way there can cross one.
  void project() {
    const bool is_under_way = form.scheme == Scheme::monotone && (is_ramping() || stride > long_stride);
    for (int field = 0; field < form.field_count(); ++field) {
      const EquationData<Dim>& equation = form.model.system.equations[field];
      const Bounds& barriers = is_under_way ? equation.stated.bounds : equation.barriers;
      for (Index i = field * form.space.size(); barriers.any() && i < (field + 1) * form.space.size(); ++i)
        values[i] = barriers.clamp(values[i]);
    }
  }

  void impose_boundary_values() {
    for (const auto& [unknown, value] : form.unknowns.fixed_values()) values[unknown] = value;
    form.unknowns.share(values);
    has_boundary_values_ = true;
  }

  [[nodiscard]] const Vector& units() const {
    if (units_) return *units_;
    if (form.field_count() == 1) return units_.emplace(Vector::Ones(1));
    Vector& sizes = units_.emplace(tabulate(form.field_count(), [&](Index field) {
      return std::sqrt(form.sizes[field].squared_gradient + form.sizes[field].squared_value);
    }));
    const auto first = std::find_if(sizes.begin(), sizes.end(), [](double size) { return size > 0; });
    const double unit = first == sizes.end() ? 1 : *first;
    for (double& size : sizes) size = size > 0 ? unit / size : 0;
    return sizes;
  }

  InnerProductWeights inner_product_;
  Stopwatch& stopwatch_;
  std::optional<WeakFormSolver<Dim>> solver_;
  FormWeights added_;                 // to −F′ in the last matrix
  std::array<double, 2> dampings_{};  // of its equations: those with a time derivative, and the others
  Vector residual_;                   // with g − u at the Dirichlet nodes
  Vector residual_before_;            // when the last matrix was made
  Vector inertia_;                    // the pseudo-time term of the last step
  bool has_boundary_values_ = false;
  bool has_stale_upwinding_ = false;
  mutable std::optional<Vector> units_;
  mutable Vector peaks_;
};

}  // namespace ptcfem::detail
