#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "ptcfem/fem/barriers.hpp"
#include "ptcfem/fem/pole_guard.hpp"
#include "ptcfem/solve/lagrange_run.hpp"
#include "ptcfem/solve/wide_fronts.hpp"

namespace ptcfem::detail {

/// Fields that are close to a solution, as a search or a step along a branch gives them.
template <int Dim>
struct Resumption {
  LagrangeStart<Dim> start;
  bool may_coarsen = false;
};

/// The parts of a method that a run on Lagrange elements uses.
template <int Dim>
struct LagrangeMethod {
  AnyController controller;
  Settings settings;
  /// The same method on linear elements, which finds the layers of a semilinear problem.
  std::function<Result<Dim>(const ProblemData<Dim>&, const Options&, const AnyObserver&)> solve_linear = {};
  std::optional<Resumption<Dim>> resumption = {};  ///< in place of the guess
};

template <int Dim>
bool has_curves(const Mesh<Dim>& mesh) {
  const auto& pieces = mesh.data().labels.facet_pieces;
  return std::any_of(pieces.begin(), pieces.end(), [](const FacetPiece& piece) { return bool(piece.project); });
}

/// The estimate of a linear solution over ‖√ε ∇u‖.
template <int Dim>
double relative_error(const ProblemData<Dim>& problem, const Result<Dim>& linear) {
  if (linear.converged()) return 0;
  const Solution<Dim> u = linear.last_iterate();
  const double squared_norm = parallel_sum(u.mesh().cell_count(), [&](Index cell) {
    const Simplex<Dim> simplex(u.mesh(), cell);
    const Point<Dim> x = mean_of(simplex.corners);
    return problem.diffusion.on(u.mesh().cell_pieces()[cell])(x) * problem.weight(x) * simplex.measure *
           simplex.gradient(gather(u.values(), u.mesh().cells()[cell])).squaredNorm();
  });
  return linear.estimate() / std::sqrt(squared_norm);
}

/// With a larger relative error, a linear solution is no start for the Galerkin method of a higher degree.
inline constexpr double unresolved_error = 0.6;
/// With this one on the first, small mesh, it has no thin layer, and any mesh of that size holds it.
inline constexpr double smooth_error = 0.2;

/// Keeps u away from the poles of f that lie within a few times its size. Polynomials need room to wiggle round a
/// solution that rests on a barrier, so the bound is put halfway from there to the pole.
template <int Dim>
void keep_from_poles(EquationData<Dim>& equation, const Solution<Dim>& u) {
  const Conditions<Dim> conditions(equation.stated);
  const Space<Dim> space(equation.stated, conditions, u.mesh());
  Sampler sampler{equation.stated.bounds, largest_magnitude(u.values())};
  Vector values = u.values();
  const Barriers<Dim> barriers(space, sampler, values);
  for (const BoundSide side : {BoundSide::below, BoundSide::above}) {
    const Vector beyond = tabulate(size_of(u.values()), [&](Index v) {
      return sampler.bounds.clamp(u.values()[v] + 3 * sign_of(side) * sampler.scale);
    });
    const std::optional<Singularity> pole = PoleGuard<Dim>(space, sampler, u.values(), beyond).find();
    const double nearest = side == BoundSide::below ? u.min() : u.max();
    const std::optional<double> barrier = pole ? barriers.before(*pole, nearest, side, true) : std::nullopt;
    if (!barrier) continue;
    bound_on(equation.stated.bounds, side) = (*barrier + pole->level) / 2;
    if (!pole->is_edge) bound_on(equation.barriers, side) = bound_on(equation.stated.bounds, side);
  }
}

/// A linear solution, and the factor on ε that it has.
template <int Dim>
struct LinearStart {
  Result<Dim> result;
  double diffusion_factor = 1;
  double error = infinity;  ///< relative
};

/// The tuned linear elements find the layers of a semilinear problem on a small mesh, the solution that the guess leads
/// to, or the reason why there is none. Their mesh would be wasteful on a curved wall, where only the rest counts.
template <int Dim>
class LinearPrelude {
 public:
  LinearPrelude(Index vertex_limit, const Options& options, const LagrangeMethod<Dim>& method, Prelude& prelude)
      : vertex_limit_(vertex_limit), options_(options), method_(method), prelude_(prelude) {}

  [[nodiscard]] LinearStart<Dim> run(const ProblemData<Dim>& problem) const {
    LinearStart<Dim> first = solve(problem, first_size);
    if (first.result.status() != Status::vertex_limit) return first;
    if (Dim > 1 && method_.controller.needs_definite_matrix) {
      if (auto wide = with_wide_fronts(problem, first.result.solution())) return std::move(*wide);
    }
    return first.error <= smooth_error || has_curves(problem.mesh) ? std::move(first)
                                                                   : resolved(problem, std::move(first));
  }

 private:
  static constexpr Index first_size = by_dimension<Dim>(50, 150);
  static constexpr Index last_size = 32 * first_size;
  static constexpr double least_gain = 0.8;  // if a larger mesh leaves more of the error, linear elements are of no use

  [[nodiscard]] LinearStart<Dim> solve(const ProblemData<Dim>& problem, Index size) const {
    const bool restarts = problem.earlier_solution || has_curves(problem.mesh);
    const Options limits{0, 0,
                         std::max(std::min(size, vertex_limit_), (restarts ? 1 : 2) * problem.mesh.vertex_count()),
                         options_.threads, options_.max_steps};
    Result<Dim> found = method_.solve_linear(problem, limits, method_.settings.observer);
    prelude_.add(found.history(), found.timings());
    const double error = relative_error(problem, found);
    return {std::move(found), 1, error};
  }

  /// Goes on to larger meshes while that helps.
  [[nodiscard]] LinearStart<Dim> resolved(ProblemData<Dim> problem, LinearStart<Dim> found) const {
    for (double before = infinity; found.result.status() == Status::vertex_limit;) {
      const Solution<Dim> u = found.result.solution();
      const Index size = u.mesh().vertex_count() * 5 / 2;
      if (size > std::min(last_size, vertex_limit_) || found.error > least_gain * before) break;
      before = found.error;
      problem.earlier_solution = {u.mesh(), u.values()};
      found = solve(problem, size);
      if (found.error <= unresolved_error) break;
    }
    return found;
  }

  /// Nothing if there is no thin front, or if widening it loses a phase.
  [[nodiscard]] std::optional<LinearStart<Dim>> with_wide_fronts(const ProblemData<Dim>& problem,
                                                                 const Solution<Dim>& pinned) const {
    const Fronts<Dim> thin(problem, pinned);
    const double factor = thin.widening(extent(problem.mesh));
    if (factor == 1) return std::nullopt;
    const ProblemData<Dim> wider = with_more_diffusion(problem, factor);
    LinearStart<Dim> found = solve(wider, 4 * first_size);
    if (found.error > unresolved_error) found = resolved(wider, std::move(found));
    if (found.result.status() != Status::vertex_limit) return std::nullopt;
    const Fronts<Dim> wide(wider, found.result.solution());
    if (wide.phase_count() < thin.phase_count() && !has_guessed_phases(wide, problem, pinned.mesh()))
      return std::nullopt;
    found.diffusion_factor = factor;
    return found;
  }

  /// A coarse mesh may pin specks that the guess does not have. A guess with one phase says nothing.
  static bool has_guessed_phases(const Fronts<Dim>& wide, const ProblemData<Dim>& problem, const Mesh<Dim>& mesh) {
    const Vector guess = tabulate(mesh.vertex_count(), [&](Index v) { return problem.guess(mesh.vertices()[v]); });
    if (problem.earlier_solution || !guess.allFinite()) return false;
    const Index guessed = Fronts<Dim>(problem, {mesh, guess}).phase_count();
    return guessed > 1 && wide.phase_count() >= guessed;
  }

  Index vertex_limit_;
  const Options& options_;
  const LagrangeMethod<Dim>& method_;
  Prelude& prelude_;
};

}  // namespace ptcfem::detail
