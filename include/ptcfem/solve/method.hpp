#pragma once

#include <functional>
#include <stdexcept>
#include <utility>

#include "ptcfem/adapt/refinement.hpp"
#include "ptcfem/fem/lumping.hpp"
#include "ptcfem/linear/linear_solver.hpp"
#include "ptcfem/solve/observer.hpp"
#include "ptcfem/step/controller.hpp"
#include "ptcfem/step/inner_product.hpp"

namespace ptcfem {
namespace detail {

/// The parts of a method that leave its type as it is.
struct Settings {
  double theta = 0.04;
  double linear_tolerance = 0.1;
  bool prepares_start = true;     // may the first mesh be refined to fit the guess, and a failed run start over?
  bool needs_fine_start = false;  // the guess chooses among close solutions, so no coarse mesh may blur it
  InnerProductWeights inner_product = ScaledInnerProduct::weights();
  std::function<double(const Resolution&)> lumping_threshold = LumpedUntilResolved::threshold;
  AnyObserver observer = {};
};

}  // namespace detail

/// A set of policies for the adaptive loop. Start from default_method(), isotropic_method() or paper_method(); each
/// `with_` returns a copy with one part replaced.
template <class StepControl, class ErrorEstimator, class MeshRefinement, class Solver>
struct Method {
  StepControl controller;          ///< models Controller
  ErrorEstimator estimator;        ///< models Estimator
  MeshRefinement refinement;       ///< models Refinement
  Solver solver;                   ///< models LinearSolver
  detail::Settings settings = {};  ///< set by the other `with_` functions

  /// Replaces the step-size controller.
  template <class Policy>
  [[nodiscard]] auto with_controller(Policy policy) const {
    static_assert(Controller<Policy>,
                  "a controller needs `double first_step_size` and `StepDecision decide(const StepReport&)`");
    return Method<Policy, ErrorEstimator, MeshRefinement, Solver>{std::move(policy), estimator, refinement, solver,
                                                                  settings};
  }

  /// Replaces the error estimator.
  template <class Policy>
  [[nodiscard]] auto with_estimator(Policy policy) const {
    static_assert(Estimator<Policy, 2> || Estimator<Policy, 1>,
                  "an estimator needs `Estimate estimate(const Iterate<Dim>&, const Goal&)`");
    return Method<StepControl, Policy, MeshRefinement, Solver>{controller, std::move(policy), refinement, solver,
                                                               settings};
  }

  /// Replaces the way in which the mesh changes, marking included.
  template <class Policy>
  [[nodiscard]] auto with_refinement(Policy policy) const {
    static_assert(
        Refinement<Policy, 2> || Refinement<Policy, 1>,
        "a refinement needs `std::optional<Adapted<Dim>> refine(const Iterate<Dim>&, const Estimate&, const Goal&)`");
    return Method<StepControl, ErrorEstimator, Policy, Solver>{controller, estimator, std::move(policy), solver,
                                                               settings};
  }

  /// Replaces the linear solver.
  template <class Policy>
  [[nodiscard]] auto with_solver(Policy policy) const {
    static_assert(LinearSolver<Policy>,
                  "a linear solver needs `set_mesh`, `factorize` and `solve`; wrap one of Eigen's in SolverAdapter");
    return Method<StepControl, ErrorEstimator, MeshRefinement, Policy>{controller, estimator, refinement,
                                                                       std::move(policy), settings};
  }

  /// Replaces the inner product of pseudo-time.
  template <class Policy>
  [[nodiscard]] Method with_inner_product(const Policy& policy) const {
    static_assert(InnerProduct<Policy>, "an inner product needs `InnerProductWeights weights() const`");
    return with(&detail::Settings::inner_product, policy.weights());
  }

  /// Replaces the rule for lumping the reaction term.
  template <class Policy>
  [[nodiscard]] Method with_lumping(Policy policy) const {
    static_assert(Lumping<Policy>, "a lumping policy needs `double threshold(const Resolution&) const`");
    return with(&detail::Settings::lumping_threshold,
                [policy](const Resolution& resolution) { return policy.threshold(resolution); });
  }

  /// Replaces the observer.
  template <class Callable>
  [[nodiscard]] Method with_observer(Callable observer) const {
    static_assert(Observer<Callable>, "an observer must be copyable, and callable with a `const Progress&`");
    return with(&detail::Settings::observer, detail::erase_observer(std::move(observer)));
  }

  /// The mesh changes once linearisation² ≤ θ·discretisation².
  [[nodiscard]] Method with_theta(double theta) const {
    if (!(theta > 0 && theta < detail::infinity)) {
      throw std::invalid_argument(detail::message("theta is ", theta, "; it must be positive and finite"));
    }
    return with(&detail::Settings::theta, theta);
  }

 private:
  template <class Setting, class Value>
  [[nodiscard]] Method with(Setting detail::Settings::*setting, Value value) const {
    Method changed = *this;
    changed.settings.*setting = std::move(value);
    return changed;
  }
};

}  // namespace ptcfem
