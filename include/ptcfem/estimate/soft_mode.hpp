#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "ptcfem/estimate/quadratic_error.hpp"
#include "ptcfem/fem/iterate.hpp"

namespace ptcfem::detail {

/// All rest on measurement, on travelling layers, on fronts between walls and next to folds.
struct SoftModeParameters {
  double soft_limit = 0.1;            ///< above this |ν|, no error is amplified enough to hide
  double largest_uncertainty = 0.45;  ///< of ν, at which the estimate is trusted
  double uncancelled_share = 0.15;    ///< of the two changes of ν, however well they cancel
  double pinning_factor = 5;          ///< the cells add so many times a layer's squared relative error to its ν
  double negligible_pinning = 0.08;   ///< of ν; less pins no part of a layer
  double dominant_ratio = 3.5;        ///< of the squared error along φ to the rest, above which it is not trusted

  // Squared errors along φ, over the squared tolerance.
  double anchored_margin = 16;     ///< a layer that nothing pins is trusted this far below the tolerance
  double negligible_shift = 0.1;   ///< of the tolerance
  double probe_amplitude = 0.01;   ///< of the range of u: the change along φ that the next mesh must follow
  double trust_margin = 0.9;       ///< an estimate that is not trusted must fall by this factor at least,
  double least_trust_ratio = 0.2;  ///< and its square by this one at most, before it is judged again

  int most_iterations = 12;     ///< of inverse iteration,
  int least_iterations = 3;     ///< of which the last lowers |ν| to no less than
  double iteration_gain = 0.9;  ///< this share
  double solve_tolerance = 0.05;
};

/// The P1 function whose value at each vertex is the mean of the bubbles around it.
template <int Dim>
Vector average_bubbles(const Space<Dim>& space, const Vector& bubbles) {
  Vector sum = Vector::Zero(space.mesh.vertex_count());
  Vector measure = sum;
  space.topology.schedule.for_cells([&](Index c) {
    const double size = cell_measure<Dim>(space.mesh.vertices(), space.mesh.cells()[c]);
    const double integral = size * bubble_mean<Dim> * sum_of(gather(bubbles, space.topology.cell_edges[c]));
    for (const Index vertex : space.mesh.cells()[c]) {
      sum[vertex] += integral;
      measure[vertex] += size;
    }
  });
  return sum.cwiseQuotient(measure);
}

/// ∫max(f′, 0)·e² as a share of the squared error. What `total` has beyond the quadratic error lies along φ, and
/// counts.
template <int Dim>
double soft_share(const P1Problem<Dim>& at, const QuadraticError<Dim>& error, double total) {
  if (!error.is_complete || !(total > 0) || !at.f_rises()) return 0;
  const double seen = weighted_square(at.linearisation.growth, error.hats + average_bubbles(at.space, error.bubbles));
  return std::clamp(1 + (seen - error.squared_norm) / (total * total), 0.0,
                    std::max(1 - error.squared_local / (total * total), 0.0));
}

/// What a mesh says of ν, the eigenvalue of a SoftMode.
struct Stiffness {
  static constexpr SoftModeParameters params = {};

  double value = 0;        ///< |ν|; 0 if it is not known
  double uncertainty = 0;  ///< by how much ν may change on finer meshes, as a fraction of |ν|
  bool is_stale = false;   ///< the layer has just moved, or the solves were too rough for this ν

  [[nodiscard]] bool is_trusted() const { return uncertainty <= params.largest_uncertainty && !is_stale; }
  /// Whether finer meshes need not look again.
  [[nodiscard]] bool is_surely_stiff() const {
    constexpr double margin = 8;
    return value > params.soft_limit && margin * uncertainty < params.largest_uncertainty && !is_stale;
  }
  /// By what factor the error must fall for trust. The uncertainty falls with its square.
  [[nodiscard]] double needed_gain() const {
    return params.trust_margin *
           std::sqrt(std::clamp(params.largest_uncertainty / uncertainty, params.least_trust_ratio, 1.0));
  }
};

/// The direction φ in which the linearisation J resists least: Jφ = νPφ with the smallest |ν|, where P is the mass
/// matrix of max(f′, 0). It is the shift of an inner layer, or the way round a fold. An error along φ is its residual
/// over ν, so an estimate is only as good as the mesh's value of ν.
template <int Dim>
class SoftMode {
 public:
  /// The system of the iterate must hold the Jacobian.
  SoftMode(const Iterate<Dim>& iterate, const QuadraticError<Dim>& error, double tolerance)
      : at_(iterate.discrete()), error_(error) {
    const double found = error.is_complete ? inverse_iteration() : 0;
    if (!(found > 0 && found < infinity)) return;
    stiffness.value = found;
    if (const double change = change_on_finer_meshes(); !std::isnan(change)) stiffness.uncertainty = change / found;
    allow_for_pinning(iterate.movement(), tolerance);
  }

  /// Makes the next mesh resolve φ too, since the solution may be at its best where φ is not.
  void guide(Vector& indicators, Vector& soft_change) const {
    if (bubbles_.size() == 0) return;
    const Vector own = tabulate(size_of(indicators), [&](Index c) { return error_.system.cell_energy(c, bubbles_); });
    if (const double sum = own.sum(); sum > 0) indicators = indicators.cwiseMax(own * (indicators.sum() / (2 * sum)));
    const double range = at_.values.maxCoeff() - at_.values.minCoeff();
    soft_change = direction_ * (params.probe_amplitude * range / largest_magnitude(direction_));
  }

  Stiffness stiffness{.uncertainty = infinity};
  double missed = 0;  ///< the squared error that the estimate lacks if ν changes by its uncertainty

 private:
  static constexpr SoftModeParameters params = {};

  /// From a start that has a part of every mode. Returns |ν|, and leaves φ with φᵀPφ = 1.
  double inverse_iteration() {
    const Vector& growth = at_.linearisation.growth;
    Vector& mode = direction_;
    constexpr double offset = 0.35;  // the softest mode mostly has one sign
    mode = tabulate(size_of(growth), [](Index i) { return scattered_point<1>(i)[0] - offset; });
    mode /= std::sqrt(weighted_square(growth, mode));
    double value = infinity;
    for (int round = 1; round <= params.most_iterations; ++round) {
      if (!at_.system.solve([&](Index i) { return growth[i] * mode[i]; }, mode, params.solve_tolerance)) return 0;
      const double before = std::exchange(value, 1 / std::sqrt(weighted_square(growth, mode)));
      if (!std::isfinite(value)) break;
      mode *= value;
      if (round >= params.least_iterations && value > params.iteration_gain * before) break;
    }
    return value;
  }

  /// Of ν: φ is not linear on the cells, and f′ is not taken at the true solution. Under a smooth shift the two effects
  /// cancel.
  double change_on_finer_meshes() {
    const Space<Dim>& space = at_.space;
    assign_zero(bubbles_, size_of(error_.bubbles));
    const double from_mode = -error_.system.solve(error_.system.residual_of(direction_), bubbles_);
    Linearisation corrected;
    linearise(space, at_.sampler, Vector(at_.values + error_.hats + average_bubbles(space, error_.bubbles)), corrected);
    const double from_solution =
        quadratic_form(corrected.reaction, direction_) - quadratic_form(at_.linearisation.reaction, direction_);
    return std::abs(from_mode + from_solution) +
           params.uncancelled_share * (std::abs(from_mode) + std::abs(from_solution));
  }

  /// The squared error of u over ‖√ε ∇u‖², both in the cells where f rises.
  [[nodiscard]] double squared_error_where_f_rises() const {
    const Space<Dim>& space = at_.space;
    const auto sum = [&](const auto& term) {
      return parallel_sum(space.mesh.cell_count(), [&](Index c) {
        return sum_of(gather(at_.linearisation.growth, space.mesh.cells()[c])) > 0 ? term(c) : 0;
      });
    };
    const double energy = sum([&](Index c) { return space.gradient_square_in(c, at_.values); });
    return energy > 0 ? sum([&](Index c) { return error_.system.cell_energy(c, error_.bubbles); }) / energy : 0;
  }

  /// A part of a layer that has left its fine cells is pinned, so φ does not see it. Three signs betray it: the error
  /// where f rises, an error along φ that outweighs the rest, and a movement on this mesh. All errors here are squared.
  void allow_for_pinning(const Vector& movement, double tolerance) {
    double& uncertainty = stiffness.uncertainty;
    const double along = squared_error_norm(at_, error_.hats);
    const double local = error_.squared_norm - along;
    const bool is_soft = stiffness.value < params.soft_limit && local > std::pow(at_.rounding_level(), 2);
    const double pinning = is_soft ? params.pinning_factor * squared_error_where_f_rises() / stiffness.value : 0;
    uncertainty = std::max(uncertainty, pinning);
    missed = along * (std::pow(1 - std::min(uncertainty, params.largest_uncertainty), -2) - 1);
    if (!is_soft) return;

    const double shift = weighted_square(at_.linearisation.growth, movement);
    const double allowed = tolerance * tolerance;
    // A layer that its ends anchor, like a straight front between two walls, keeps most of its error along φ for good.
    if (pinning < params.negligible_pinning && std::max(params.anchored_margin * along, shift) < allowed) return;
    const double dominance = (along + missed) / (params.dominant_ratio * local);
    uncertainty = std::max(uncertainty, params.largest_uncertainty * dominance);
    stiffness.is_stale = shift > std::max(local, params.negligible_shift * allowed);
  }

  P1Problem<Dim>& at_;
  const QuadraticError<Dim>& error_;
  Vector direction_;  // φ
  Vector bubbles_;    // its error
};

}  // namespace ptcfem::detail
