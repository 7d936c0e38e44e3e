#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/branch/eigensolver.hpp"
#include "ptcfem/branch/modes.hpp"
#include "ptcfem/branch/p1/instance.hpp"
#include "ptcfem/estimate/quadratic_error.hpp"
#include "ptcfem/estimate/soft_mode.hpp"

namespace ptcfem::detail {

/// Turns the bubble system of J into that of J − σM.
template <int Dim>
void shift(BubbleSystem<Dim>& system, const Space<Dim>& space, double sigma) {
  space.topology.schedule.for_cells([&](Index c) {
    const double mass = bubble_mean<Dim> * sum_of(space.gauss_weights(Simplex<Dim>(space.mesh, c)));
    for (const Index edge : space.topology.cell_edges[c]) system.absorption[edge] -= sigma * mass;
  });
  system.finish();
}

/// The number of negative eigenvalues where they are too many to examine: it rises to its limit on uniform cuts.
template <int Dim>
Index count_on_cuts(const ProblemData<Dim>& problem, NodalValues<Dim> function, Index count, Index max_vertices) {
  P1Instance<Dim> instance(problem);
  for (int repeats = 0; repeats < 3 - Dim && refine_within(std::min(max_vertices, 300'000), function);) {
    const Index finer = P1Pencil<Dim>(instance.place(function)).count_negative();
    repeats = std::exchange(count, finer) == finer ? repeats + 1 : 0;
  }
  return count;
}

/// The state of the adaptive loop when it fits a mesh to the lowest modes of a given function. A step is an
/// eigenvalue problem, and the error is that of the worst mode, relative to its size.
template <int Dim>
class ModeRun {
 public:
  ModeRun(const ProblemData<Dim>& problem, NodalValues<Dim> function, std::size_t count, const Options& options)
      : instance_(problem, options), count_(count), goal_{std::sqrt(options.relative_tolerance), options.max_vertices} {
    const auto least = static_cast<Index>(vertices_per_mode * (count + 4));
    while (function.mesh.vertex_count() < least && refine_within(options.max_vertices, function)) continue;
    instance_.place(std::move(function));
    shifts_.emplace(instance_.run.discrete());
  }

  template <class Control>
  std::optional<Status> step(Control& /*controller*/) {
    if (!at().is_finite()) return Status::not_finite;
    P1Pencil<Dim> pencil(at());
    negative = pencil.count_negative();
    const std::size_t wanted = modes_to_examine(count_, negative);
    modes = Eigensolver(pencil).lowest(wanted, std::move(modes.basis.vectors));
    scales_.clear();
    for (std::size_t k = 0; k < modes.size(); ++k)
      scales_.push_back(pencil.scale_of(modes.basis.vectors[k], modes.values[k]));
    errors.assign(modes.size(), infinity);
    if (modes.size() < count_) return Status::stagnated;
    return std::nullopt;
  }

  template <class Policy>
  Estimate estimate(Policy& /*estimator*/) {
    QuadraticError<Dim> quadratic(at(), true);
    BubbleSystem<Dim>& system = quadratic.system;
    Estimate result{.squared_indicators = Vector::Zero(mesh().cell_count())};
    Vector bubbles;
    for (std::size_t k = 0; k < modes.size(); ++k) {
      const Vector& mode = modes.basis.vectors[k];
      shift(system, at().space, modes.values[k] - (k == 0 ? 0 : modes.values[k - 1]));
      assign_zero(bubbles, size_of(system.absorption));
      // The energy of the bubbles that a mode lacks is the error of its eigenvalue.
      const double error = safety_factor * system.solve(system.residual_of(mode), bubbles);
      errors[k] = error + safety_factor * shifts_->of(mesh(), mode);
      result.discretisation = std::max(result.discretisation, std::sqrt(error / scales_[k]));
      parallel_for(mesh().cell_count(),
                   [&](Index c) { result.squared_indicators[c] += system.cell_energy(c, bubbles) / scales_[k]; });
    }
    return result;
  }

  static std::optional<Status> record(const Estimate& estimate) {
    return std::isfinite(estimate.total()) ? std::nullopt : std::optional(Status::not_finite);
  }

  /// If the last mode is neutral, the inertia shows how many more may be.
  bool has_settled(const Estimate& estimate) {
    if (!has_converged(estimate) || std::abs(modes.values.back()) > errors.back()) return true;
    P1Pencil<Dim> pencil(at());
    pencil.factorize(2 * errors.back());
    const Index near_zero = std::min(pencil.count_below(), most_examined_modes);
    if (near_zero <= static_cast<Index>(modes.size())) return true;
    count_ = near_zero;
    return false;
  }

  [[nodiscard]] bool has_converged(const Estimate& estimate) const { return estimate.total() <= goal_.tolerance; }

  template <class Policy>
  std::optional<Status> refine(Policy& refinement, const Estimate& estimate) {
    std::optional<Adapted<Dim>> next = refinement.refine(instance_.run.iterate(), estimate, goal_);
    if (!next) return Status::vertex_limit;
    for (Vector& mode : modes.basis.vectors) mode = prolong(*next->ancestry, mode);
    instance_.place({std::move(next->mesh), std::move(next->values)});
    return std::nullopt;
  }

  [[nodiscard]] const Mesh<Dim>& mesh() const { return at().space.mesh; }
  [[nodiscard]] NodalValues<Dim> function() const { return {mesh(), at().values}; }

  Modes modes;
  std::vector<double> errors;  // of the eigenvalues
  Index negative = 0;

 private:
  static constexpr std::size_t vertices_per_mode = by_dimension<Dim>(20, 60);  // on the first mesh
  static constexpr double safety_factor = 2;

  /// How far an eigenvalue moves if the function is corrected by its own bubbles. Only the first mesh knows those.
  class Shifts {
   public:
    explicit Shifts(P1Problem<Dim>& at) : change_{at.space.mesh, {}} {
      const Vector corrected = at.values + average_bubbles(at.space, QuadraticError<Dim>(at, true).bubbles);
      Linearisation after;
      linearise(at.space, at.sampler, corrected, after);
      change_.values = (after.reaction.diagonal - at.linearisation.reaction.diagonal).cwiseAbs() * ((Dim + 2) / 2.0);
    }

    [[nodiscard]] double of(const Mesh<Dim>& mesh, const Vector& mode) const {
      return weighted_square(change_.values, sampled_on(change_.mesh, {mesh, mode}));
    }

   private:
    NodalValues<Dim> change_;  // ∫|Δf′|φᵢ
  };

  [[nodiscard]] P1Problem<Dim>& at() const { return instance_.run.discrete(); }

  P1Instance<Dim> instance_;
  std::size_t count_;
  Goal goal_;
  std::vector<double> scales_;
  std::optional<Shifts> shifts_;
};

}  // namespace ptcfem::detail
