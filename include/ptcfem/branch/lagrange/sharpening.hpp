#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ptcfem/branch/lagrange/degree_gap.hpp"
#include "ptcfem/branch/singular_system.hpp"
#include "ptcfem/branch/turning_point.hpp"

namespace ptcfem::detail {

/// Takes a fold or a branch point to the tolerances on Lagrange elements. It is located at the degrees p and p + 1, and
/// the mesh is refined until both agree. The error of the parameter is about the product of those of u and of the mode,
/// so the mesh follows both.
template <int Dim>
class Sharpening {
 public:
  using Singular = SingularPoint<LagrangeFields<Dim>>;

  /// The tolerance of the parameter is absolute.
  Sharpening(const Family<SystemData<Dim>>& family, const Accuracy<Dim>& accuracy, Vector u_units, double tolerance)
      : family_(family), accuracy_(accuracy), u_units_(std::move(u_units)), tolerance_(tolerance) {}

  /// On the point's own mesh.
  bool solve(Singular& point) const {
    Instance instance(family_, point.p, point.u);
    if (point.kind == PointKind::fold) return find_turning_point(instance, point, u_units_);
    const double accuracy =
        std::max(params.iteration_share * tolerance_, params.crossing_noise * family_.size(point.p));
    return SingularSystem<Instance>(instance, point, u_units_).solve(accuracy, params.last_step);
  }

  /// The point has been solved for. The result has the solution of the given degree, and the parameter of the next.
  [[nodiscard]] PointOnBranch<Dim> run(Singular point, int degree, Index max_nodes) const {
    Singular start = moved(point, {point.u.space.shared_mesh(), degree});
    Errors errors;
    double parameter = point.p;
    Status status = Status::stagnated;
    for (StallTest stall; solve(start);) {
      Singular fine = moved(start, {start.u.space.shared_mesh(), degree + 1});
      if (!solve(fine)) break;
      point = std::move(start);
      parameter = fine.p;
      const Instance instance(family_, fine.p, fine.u);
      const DegreeGap<Dim> gap(point.u, instance.form());
      errors = compare(point, fine, instance.form(), gap);
      if (errors.excess <= 1) status = Status::converged;
      if (errors.excess <= 1 || stall.has_stalled(errors.excess)) break;
      const auto mesh = gap.finer_mesh(errors.indicators, errors.excess, max_nodes);
      if (!mesh) {
        status = Status::vertex_limit;
        break;
      }
      start = moved(fine, {mesh, degree});
    }
    PointOnBranch<Dim> found = presented(point, status, errors.of_first_field);
    found.parameter = parameter;
    found.parameter_error = errors.of_parameter;
    return found;
  }

  /// The point as it is.
  [[nodiscard]] PointOnBranch<Dim> presented(const Singular& point, Status status, double estimate) const {
    Instance instance(family_, point.p, point.u);
    const StepRecord record{.vertices = point.u.space.size(), .discretisation = estimate};
    Summary summary{status, {record}, {}, false, false, status == Status::converged ? "" : advice(status)};
    Result<Dim> result(outcome_of(instance.at(), family_.member(point.p).mesh.data().labels, std::move(summary)));
    return {.parameter = point.p,
            .solution = result.last_iterate(),
            .estimate = estimate,
            .parameter_error = infinity,
            .status = status,
            .result = result};
  }

 private:
  using Instance = LagrangeFamilyInstance<Dim>;

  static constexpr struct {
    double iteration_share = 1.0 / 30;  // of the parameter's tolerance
    double crossing_noise = 2e-11;      // of the parameter at a branch point, from the difference quotient ∂F/∂p
    double last_step = 1e-7;            // towards a branch point, in arclength
    double noise_of_u = 1e-10;          // relative, at either kind of point
    double safety_factor = 2;
    double least_product = 0.05;  // of the relative errors of u and the mode: the two parameters may agree by chance
  } params{};

  struct Errors {
    double of_first_field = infinity;
    double of_parameter = infinity;
    double excess = infinity;  // of the worst error over its tolerance; of u, squared
    Vector indicators = {};
  };

  static Singular moved(Singular point, const LagrangeSpace<Dim>& space) {
    for (Vector& mode : point.modes) mode = with_values(point.u, mode).on(space).values;
    point.u = point.u.on(space);
    return point;
  }

  [[nodiscard]] Errors compare(const Singular& coarse, const Singular& fine, const WeakForm<Dim>& form,
                               const DegreeGap<Dim>& gap) const {
    // Each field counts relative to its own size, or to that of its change along the branch.
    const Vector& u = fine.u.values;
    const Vector sizes =
        form.norms(u, step_form) + u_units_.cwiseProduct(form.norms(Vector::Ones(u.size()), {.rate = 1}));
    const Vector per_size = tabulate(size_of(sizes), [&](Index i) { return sizes[i] > 0 ? 1 / sizes[i] : 0; });
    const bool is_symmetric = form.symmetry == Symmetry::symmetric;  // then the fields of a mode have one unit
    const Vector per_mode_size = is_symmetric ? Vector::Ones(sizes.size()) : per_size;
    const auto by_cell = [&](const Vector& error, const Vector& weights) -> Vector {
      return (gap.squares(error, step_form).array().rowwise() * weights.cwiseAbs2().transpose().array())
          .rowwise()
          .sum();
    };
    const Vector& mode = fine.modes[fine.target];
    const Vector mode_surplus = gap.surplus(mode);
    const Vector of_u = by_cell(gap.surplus(u), per_size);
    const Vector of_mode =
        by_cell(mode_surplus, per_mode_size / form.norms(mode, step_form).cwiseProduct(per_mode_size).norm());

    Errors errors;
    const double noise = coarse.noise + fine.noise;
    const double from_mesh =
        std::max(params.safety_factor * gap.corner_factor(mode_surplus) * std::abs(fine.p - coarse.p),
                 params.least_product * std::sqrt(of_u.sum() * of_mode.sum()) * family_.size(fine.p));
    errors.of_parameter = from_mesh + noise;
    errors.excess = from_mesh / std::max(tolerance_ - noise, params.safety_factor * noise);
    const Vector of_both = of_u + of_mode;
    errors.indicators = errors.excess / std::max(of_both.sum(), least_divisor) * of_both;

    const Vector of_fields =
        params.safety_factor * gap.squares(u - gap.raised(coarse.u.values), error_form).colwise().sum().cwiseSqrt();
    errors.of_first_field = of_fields[0];
    if (!accuracy_.has_tolerance()) return errors;
    const Vector allowed = (accuracy_.relative_tolerance * form.norms(u, {.gradient = 1}))
                               .cwiseMax(params.noise_of_u * sizes)
                               .cwiseMax(std::max(accuracy_.absolute_tolerance, 1e-150));
    const double excess = of_fields.cwiseQuotient(allowed).cwiseAbs2().maxCoeff();
    const Vector shares = by_cell(gap.surplus(u), allowed.cwiseInverse());
    errors.indicators = errors.indicators.cwiseMax(excess / std::max(shares.sum(), least_divisor) * shares);
    errors.excess = std::max(errors.excess, excess);
    return errors;
  }

  const Family<SystemData<Dim>>& family_;
  const Accuracy<Dim>& accuracy_;
  Vector u_units_;
  double tolerance_;
};

}  // namespace ptcfem::detail
