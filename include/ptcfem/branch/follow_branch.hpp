#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <stdexcept>
#include <type_traits>

#include "ptcfem/branch/continuation.hpp"

namespace ptcfem {

/// A function from a parameter to a Problem. The parameter may enter f, ε and the boundary data, but not the mesh.
template <class Function>
concept ProblemFamily = std::invocable<const Function&, double> &&
    (std::convertible_to<std::invoke_result_t<const Function&, double>, Problem<1>> ||
     std::convertible_to<std::invoke_result_t<const Function&, double>, Problem<2>>);

namespace detail {

template <class Function>
inline constexpr int dimension_of =
    std::convertible_to<std::invoke_result_t<const Function&, double>, Problem<1>> ? 1 : 2;

template <class Function, int Dim = dimension_of<Function>>
Family<Dim> family_of(const Function& problems, const BranchOptions& options) {
  return {[&problems](double p) -> ProblemData<Dim> { return problems(p).data(); }, std::min(options.from, options.to),
          std::max(options.from, options.to)};
}

inline void check(const BranchOptions& options) {
  const auto require = [](bool holds, const char* name, auto value, const char* remedy) {
    if (!holds) throw std::invalid_argument(message(name, " is ", value, "; it must be ", remedy));
  };
  require(std::isnormal(options.to - options.from), "the range", message(options.from, " to ", options.to),
          "finite, with two different ends");
  const double tolerance = options.parameter_tolerance.value_or(0.1);
  require(tolerance > 0 && tolerance < 1, "parameter_tolerance", tolerance, "between 0 and 1");
  const double step = options.max_step_length.value_or(0.1);
  require(step > 0 && step <= 1, "max_step_length", step, "above 0 and at most 1");
  require(options.max_points >= 2, "max_points", options.max_points, "2 or more");
  require(options.max_magnitude > 0, "max_magnitude", options.max_magnitude, "positive");
}

template <int Dim>
void check_switch(const Family<Dim>& family, const PointOnBranch<Dim>& point, int side) {
  const auto refuse = [&](const auto&... cause) {
    throw std::invalid_argument(message("cannot switch branches at the parameter ", point.parameter, ": ", cause...));
  };
  if (!point.crossing) refuse("this is no located branch point; take one of branch_points()");
  if (point.multiplicity > 1)
    refuse(point.multiplicity, " eigenvalues vanish there; start follow_branch from a mode of stability() instead");
  if (!family.contains(point.crossing->p))
    refuse("it lies outside the range ", family.low, " to ", family.high, "; widen that");
  if (side != 1 && side != -1) refuse("the side is ", side, "; it must be 1 or -1");
}

/// From the guess, or else from the given branch point.
template <int Dim, class AnyMethod>
Branch<Dim> continue_family(const Family<Dim>& family, const BranchOptions& options, const AnyMethod& method,
                            const PointOnBranch<Dim>* branch_point, int side) {
  check(options);
  if (branch_point) check_switch(family, *branch_point, side);
  check(options.options, family.member(options.from).mesh.vertex_count());
  const ThreadScope threads(options.options.threads);
  Continuation<Dim, AnyMethod> continuation(family, options, method);
  return branch_point ? continuation.from_branch_point(*branch_point, side) : continuation.from_guess();
}

}  // namespace detail

/// Follows the solution that lies near the guess of family(from), towards `to` and round any folds, and returns a
/// Branch. The family is called only with parameters between the two. The method's controller finds the first
/// solution; its other policies and its observer serve every point.
template <ProblemFamily Function, class AnyMethod = detail::NewtonMethod>
Branch<detail::dimension_of<Function>> follow_branch(const Function& family, const BranchOptions& options,
                                                     const AnyMethod& method = newton_method()) {
  return detail::continue_family<detail::dimension_of<Function>>(detail::family_of(family, options), options, method,
                                                                 nullptr, 1);
}

/// Follows the other branch through a simple branch point, until it leaves the range of the options. The side, 1 or
/// −1, chooses between its two halves.
template <ProblemFamily Function, int Dim, class AnyMethod = detail::NewtonMethod>
Branch<Dim> switch_branch(const Function& family, const PointOnBranch<Dim>& branch_point, const BranchOptions& options,
                          int side = 1, const AnyMethod& method = newton_method()) {
  return detail::continue_family(detail::family_of(family, options), options, method, &branch_point, side);
}

}  // namespace ptcfem
