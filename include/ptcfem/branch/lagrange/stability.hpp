#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/branch/eigensolver.hpp"
#include "ptcfem/branch/entrances.hpp"
#include "ptcfem/branch/lagrange/degree_gap.hpp"
#include "ptcfem/branch/modes.hpp"

namespace ptcfem::detail {

/// The lowest modes of a symmetric Jacobian at given fields, at the degrees p and p + 1 on a mesh that is refined until
/// their eigenvalues agree.
template <int Dim>
class LagrangeModes {
 public:
  LagrangeModes(const SystemData<Dim>& system, const LagrangeFields<Dim>& u, int count, const Options& options)
      : system_(system), u_(u), options_(options), count_(count), wanted_(count), space_(first_space()) {}

  Stability<Dim> run() {
    for (StallTest stall;;) {
      coarse_.emplace(system_, u_.on(space_));
      fine_.emplace(system_, u_.on({space_.shared_mesh(), space_.degree() + 1}));
      if (!coarse_->is_finite() || !fine_->is_finite()) return nothing(Status::not_finite);
      if (fine_->form().symmetry == Symmetry::general) return from_determinant();
      const DegreeGap<Dim> gap(coarse_->function(), fine_->form());
      if (!find_modes(gap)) return nothing(Status::stagnated);

      if (excess_ <= 1) {
        add_errors_from_u();
        if (!may_hide_neutral_modes()) return presented(Status::converged);
        wanted_ = modes_.size() + 2;
        continue;
      }
      const bool has_stalled = stall.has_stalled(excess_);
      const auto mesh = has_stalled ? nullptr : gap.finer_mesh(indicators_, excess_, options_.max_vertices);
      if (!mesh) {
        add_errors_from_u();
        return presented(has_stalled ? Status::stagnated : Status::vertex_limit);
      }
      const LagrangeSpace<Dim> finer(mesh, space_.degree());
      for (Vector& mode : coarse_modes_) mode = with_values(coarse_->function(), mode).on(finer).values;
      space_ = finer;
    }
  }

 private:
  static constexpr struct {
    double safety_factor = 2;
    double angle = 0.03;        // by which a mode may be off, over the root of the tolerance,
    double least_angle = 1e-8;  // and the bounds of that
    double largest_angle = 1e-5;
    double soft = 1e-3;            // of its scale: along a mode with a smaller eigenvalue, Newton's step is noise
    double shift = 1e-6;           // likewise; it keeps that step finite
    double excess_of_count = 100;  // while the two degrees disagree on it
  } params{};

  /// The error of an eigenvalue is the square of that of its mode.
  [[nodiscard]] LagrangeSpace<Dim> first_space() const {
    int degree = economic_degree(Accuracy<Dim>{std::sqrt(options_.relative_tolerance) / 10 + machine_epsilon});
    while (degree > u_.space.degree() && space_size(u_.space.mesh(), degree) > options_.max_vertices / 4) --degree;
    LagrangeSpace<Dim> space(u_.space.shared_mesh(), std::max(degree, u_.space.degree()));
    const Model<Dim> model(on_chart(system_, *space.mesh().chart()));
    while (space.size() < nodes_for_modes<Dim>(count_)) {
      const auto finer = refine_within(options_.max_vertices, model, space);
      if (!finer) break;
      space = {finer, space.degree()};
    }
    return space;
  }

  bool find_modes(const DegreeGap<Dim>& gap) {
    const double angle =
        std::clamp(params.angle * std::sqrt(options_.relative_tolerance), params.least_angle, params.largest_angle);
    LagrangePencil<Dim> coarse = coarse_->pencil();
    LagrangePencil<Dim> fine = fine_->pencil();
    negative_ = fine.count_negative();
    const bool is_counted = negative_ < most_examined_modes || coarse.count_negative() == negative_;
    const std::size_t wanted = modes_to_examine(wanted_, negative_);
    const Modes lower = Eigensolver(coarse, angle).lowest(wanted, std::move(coarse_modes_));
    Basis guesses = coarse_modes_ = lower.basis.vectors;
    for (Vector& mode : guesses) mode = gap.raised(mode);
    modes_ = Eigensolver(fine, angle).lowest(wanted, std::move(guesses));
    if (lower.size() < wanted || modes_.size() < wanted) return false;

    excess_ = is_counted ? 0 : params.excess_of_count;
    indicators_ = Vector::Constant(space_.mesh().cell_count(), excess_ / space_.mesh().cell_count());
    errors_.clear();
    scales_.clear();
    for (std::size_t k = 0; k < wanted; ++k) {
      const Vector& mode = modes_.basis.vectors[k];
      const Vector surplus = gap.surplus(mode);
      const double noise = fine.rounding_error(mode);
      const double from_mesh =
          params.safety_factor * gap.corner_factor(surplus) * std::abs(lower.values[k] - modes_.values[k]);
      scales_.push_back(fine.scale_of(mode, modes_.values[k]));
      errors_.push_back(from_mesh + noise);
      const double excess = from_mesh / std::max(options_.relative_tolerance * scales_[k] - noise, 4 * noise);
      const Vector shares = gap.squares(surplus, step_form).rowwise().sum();
      indicators_ = indicators_.cwiseMax(excess / std::max(shares.sum(), least_divisor) * shares);
      excess_ = std::max(excess_, excess);
    }
    return true;
  }

  /// How far the eigenvalues move if u takes a Newton step at the higher degree.
  void add_errors_from_u() {
    LagrangePencil<Dim> pencil = fine_->pencil();
    Vector step = Vector::Zero(pencil.size());
    if (pencil.factorize(-params.shift * scales_[0])) step = pencil.solve(fine_->at().residual());
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      if (std::abs(modes_.values[k]) < params.soft * scales_[k])
        step -= dot(modes_.basis.loads[k], step) * modes_.basis.vectors[k];
    }
    fine_->at().values += step;
    const bool is_finite = fine_->relinearise();
    if (is_finite) pencil.update();
    const Modes moved = rayleigh_ritz(pencil, modes_.basis.vectors);
    for (std::size_t k = 0; k < modes_.size(); ++k)
      errors_[k] += is_finite ? params.safety_factor * std::abs(moved.values[k] - modes_.values[k]) : infinity;
  }

  [[nodiscard]] bool may_hide_neutral_modes() const {
    return std::abs(modes_.values.back()) <= errors_.back() && modes_.size() < std::size_t{most_examined_modes};
  }

  static Stability<Dim> nothing(Status status) { return {status, {}, undecided, 0, advice(status)}; }

  /// Instability counts as shown only if both degrees show it.
  Stability<Dim> from_determinant() {
    const auto is_unstable = [](LagrangeInstance<Dim>& instance) {
      return instance.at().factorize(0, Definiteness::any) && instance.inertia().negative_pivots % 2 == 1;
    };
    Stability<Dim> found = nothing(Status::stagnated);
    if (system_.constant_count() > 0) {
      found.diagnosis = "unknown constants follow no law in time, so stability is not defined; state them as numbers";
    } else if (is_unstable(*coarse_) && is_unstable(*fine_)) {
      found.unstable_directions = 1;
      found.diagnosis =
          "the Jacobian is not symmetric, so no modes are found; its determinant shows that one at least grows";
    } else {
      found.diagnosis =
          "the Jacobian is not symmetric, so no modes are found, and the solution may be stable or not; integrate in "
          "time to learn which";
    }
    return found;
  }

  [[nodiscard]] Stability<Dim> presented(Status status) const {
    const Mesh<Dim> cells = straight_cells(space_.mesh(), system_.mesh.data().labels);
    return stability_from<Dim>(status, negative_, modes_.values, errors_, count_, [&](std::size_t k) {
      const Vector mode = upright(coarse_modes_[k]);
      std::vector<Solution<Dim>> fields;
      for (int field = 0; field < u_.field_count; ++field)
        fields.push_back(make_solution(cells, space_, coarse_->form().part(mode, field), {}, system_.radial_power));
      return fields;
    });
  }

  const SystemData<Dim>& system_;
  const LagrangeFields<Dim>& u_;
  Options options_;
  int count_;
  std::size_t wanted_;
  LagrangeSpace<Dim> space_;
  std::optional<LagrangeInstance<Dim>> coarse_;
  std::optional<LagrangeInstance<Dim>> fine_;
  Basis coarse_modes_;
  Modes modes_;  // of degree p + 1
  Index negative_ = 0;
  std::vector<double> errors_;  // of the eigenvalues
  std::vector<double> scales_;
  Vector indicators_;
  double excess_ = 0;  // of the worst error from the mesh over its tolerance
};

template <int Dim>
Stability<Dim> system_stability(const SystemData<Dim>& system, const Result<Dim>& result, int count,
                                const StabilityOptions& asked) {
  const Options options = checked(asked, count, system.mesh.vertex_count());
  check_complete(system);
  if (!has_polynomial_on(system.mesh, result.solution()))
    throw std::invalid_argument("this result belongs to another mesh or to a Problem; pass one of this system");
  const ThreadScope threads(options.threads);
  const LagrangeFields<Dim> u = fields_of(result, system.field_count(), system.constant_count());
  return LagrangeModes<Dim>(system, u, count, options).run();
}

}  // namespace ptcfem::detail
