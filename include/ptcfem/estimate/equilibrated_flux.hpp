#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "ptcfem/estimate/flux_data.hpp"
#include "ptcfem/estimate/missed_load.hpp"
#include "ptcfem/estimate/weak_gradient.hpp"
#include "ptcfem/linear/multifrontal.hpp"

namespace ptcfem::detail {

/// A flux σ in H(div) and a potential w with f(u) + ∇·σ = c·(w − u) + r, where c = max(−f′, 0) and r is orthogonal on
/// each cell to the polynomials of the potential. For every φ that vanishes where u is given, Prager and Synge's
/// argument bounds the residual of u:
///
///     ∫f(u)φ − ε∇u·∇φ ≤ η·(∫ε|∇φ|² + cφ²)^(1/2),    η² = Σ (distance + remainder)² over the cells,
///
/// with distance² = ∫|σ − ε∇u|²/ε + c(w − u)², and remainder = ‖r‖ times the cell's Poincaré constant. Flux conditions
/// add terms of both kinds. One global solve gives a σ that is close to the best of its degree, also on needles.
template <int Dim>
class EquilibratedFlux {
 public:
  struct Value {
    Point<Dim> flux;  ///< σ, without the radial weight
    double potential;
  };

  /// The degree must exceed that of the approximation's space.
  EquilibratedFlux(const Approximation<Dim>& u, int degree)
      : mesh_(u.space.shared_mesh()),
        element_(cached<WeakGradient<Dim>>(degree, gauss_points(degree))),
        shapes_(cached<ShapeTables<Dim>>(u.space.degree(), gauss_points(degree))),
        radial_power_(u.problem.radial_power),
        coefficients_(mesh_->cell_count(), (1 + Dim) * element_.basis.size()) {
    squared_distances = squared_boundary_distances = remainders = Vector::Constant(mesh_->cell_count(), infinity);
    remainder_parts.resize(mesh_->cell_count());
    load_factors_.resize(mesh_->cell_count());
    if (u.elsewhere) offsets_.resize(mesh_->cell_count(), shapes_.cell.point_count());
    if (!solve(u)) return;
    for_cell_runs(mesh_->cell_count(), shapes_.cell.point_count(), [&](Index begin, Index end) {
      FluxData<Dim> data;
      for (Index cell = begin; cell < end; ++cell) reconstruct(u, cell, data);
    });
    allow_for_singular_loads(u);
  }

  /// At a point of a cell, given by the weights of its sorted corners.
  [[nodiscard]] Value operator()(Index cell, const Corners<Dim>& barycentric, const MappedPoint<Dim>& point) const {
    const auto sums = polynomials(cell, barycentric);
    return {point.jacobian * sums.template tail<Dim>() / (point.measure * radial_weight(point.x[0], radial_power_)),
            sums[0]};
  }

  /// The potential, and the Piola transform of the flux with its radial weight.
  [[nodiscard]] Eigen::Matrix<double, 1 + Dim, 1> polynomials(Index cell, const Corners<Dim>& barycentric) const {
    BasisValues<Dim> modes;
    element_.basis.evaluate(barycentric, modes.data());
    Eigen::Matrix<double, 1 + Dim, 1> sums = Eigen::Matrix<double, 1 + Dim, 1>::Zero();
    const double* const own = rows_of(coefficients_)[cell];
    for (int k = 0, size = element_.basis.size(); k < size; ++k) {
      for (int channel = 0; channel <= Dim; ++channel) sums[channel] += own[channel * size + k] * modes[k];
    }
    return sums;
  }

  /// Each cell's share of η² for v, the function of the approximation's space.
  [[nodiscard]] Vector squared_bounds() const {
    return ((squared_distances + squared_boundary_distances).cwiseSqrt() + remainders).cwiseAbs2();
  }

  /// Whether neither f nor a boundary flux rises with u at any point that was sampled.
  [[nodiscard]] bool is_monotone() const { return !rises_; }

  // All are infinite if the solve has failed.
  Vector squared_distances;           ///< to v, over each cell
  Vector squared_boundary_distances;  ///< ∫c(w − u)² over its sides that have a flux condition
  Vector remainders;

  /// The ways to bound r on a cell. Either of the first two will do, and the third comes on top.
  struct Remainder {
    double by_gradient = infinity;    ///< times ‖√ε ∇φ‖
    double by_absorption = infinity;  ///< times ‖√c φ‖; in a cell where f rises, c is the mean of |f′|
    double on_sides = 0;              ///< times the whole norm of φ
  };
  std::vector<Remainder> remainder_parts;

 private:
  using Sample = typename FluxData<Dim>::Sample;
  static constexpr int channels = 1 + Dim;

  /// They see the two lowest degrees of r. On an interval that is only two numbers, which may both be small by chance.
  static int gauss_points(int degree) { return degree + by_dimension<Dim>(8, 2); }

  /// Finds the changes of the potential and of the traces from those of v.
  bool solve(const Approximation<Dim>& u) {
    const Index first_potential = mesh_->side_count() * element_.trace_size;
    changes_ = Vector::Zero(first_potential + mesh_->cell_count() * element_.potential_size);
    for (Index cell = 0; cell < mesh_->cell_count(); ++cell) {
      for (int i = 0; i < element_.potential_size; ++i)
        unknowns_.push_back(first_potential + cell * element_.potential_size + i);
      for (const Index side : mesh_->sides(cell)) {
        for (int i = 0; i < element_.trace_size; ++i) unknowns_.push_back(side * element_.trace_size + i);
      }
    }
    Multifrontal solver(mesh_->dissection(), fix_traces(u), size_of(changes_));
    Dense loads = Dense::Zero(mesh_->cell_count(), element_.size());
    const auto add_element = [&](Index cell, Dense& matrix) { assemble(u, cell, matrix, rows_of(loads)[cell]); };
    if (!solver.factorize(Symmetry::symmetric, add_element)) return false;
    Vector load = Vector::Zero(changes_.size());
    for (std::size_t i = 0; i < unknowns_.size(); ++i) load[unknowns_[i]] += loads.data()[i];
    changes_ += solver.solve(load);
    return changes_.allFinite();
  }

  /// Sets the traces on Dirichlet sides, and returns the unknowns without them.
  std::vector<Index> fix_traces(const Approximation<Dim>& u) {
    std::vector<bool> is_fixed(changes_.size());
    FluxData<Dim> data;
    for (Index cell = 0; cell < mesh_->cell_count(); ++cell) {
      for (int side = 0; side <= Dim; ++side) {
        const BoundaryCondition<Dim>* given = mesh_->condition(u.conditions, cell, side);
        if (given == nullptr || !given->fixes_value) continue;
        data.sample_side(u, cell, shapes_.sides[side], *given);
        const Index first = mesh_->sides(cell)[side] * element_.trace_size;
        std::fill_n(is_fixed.begin() + first, element_.trace_size, true);
        for (int q = 0; q < shapes_.sides[side].point_count(); ++q) {
          changes_.segment(first, element_.trace_size) +=
              shapes_.sides[side].rule()[q].weight * data.samples[q].offset * element_.traces.row(q).transpose();
        }
      }
    }
    std::vector<Index> free = unknowns_;
    for (Index& unknown : free) unknown = is_fixed[unknown] ? Multifrontal::none : unknown;
    return free;
  }

  [[nodiscard]] Vector changes_in(Index cell) const {
    Vector local(element_.size());
    for (int i = 0; i < element_.size(); ++i) local[i] = changes_[unknowns_[cell * element_.size() + i]];
    return local;
  }

  /// Takes a gradient in reference coordinates to the Piola transform of its flux. Two factors keep the digits of a
  /// needle.
  static Point<Dim> conduct(const Sample& at, const Point<Dim>& slope) {
    return at.point.measure * at.weight * at.diffusion * (at.point.inverse * at.point.gradient(slope));
  }

  void assemble(const Approximation<Dim>& u, Index cell, Dense& matrix, double* load) {
    thread_local FluxData<Dim> data;
    if (data.sample_cell(u, cell, shapes_.cell)) rises_ = true;
    const int points = shapes_.cell.point_count();
    Dense form = Dense::Zero(channels * channels, points);
    Dense loads(channels, points);
    Dense fixed(channels, points);
    element_.unknowns.evaluate(changes_in(cell).data(), fixed.data());
    for (int q = 0; q < points; ++q) {
      const Sample& at = data.samples[q];
      const double weight = shapes_.cell.rule()[q].weight;
      if (u.elsewhere) offsets_(cell, q) = at.offset;
      form(0, q) = weight * at.point.measure * at.weight * at.absorption;
      loads(0, q) = weight * at.point.measure * at.weight * at.load;
      loads.col(q).template tail<Dim>() = -weight * conduct(at, at.slope + fixed.col(q).template tail<Dim>());
      for (int axis = 0; axis < Dim; ++axis)
        form.col(q).template segment<Dim>((1 + axis) * channels + 1) = weight * conduct(at, Point<Dim>::Unit(axis));
    }
    element_.unknowns.add_form(form.data(), rows_of(matrix), true);
    element_.unknowns.integrate(loads.data(), load);

    for (int side = 0; side <= Dim; ++side) {
      const BoundaryCondition<Dim>* given = mesh_->condition(u.conditions, cell, side);
      if (given == nullptr || given->fixes_value) continue;
      if (data.sample_side(u, cell, shapes_.sides[side], *given)) rises_ = true;
      const int first = element_.first_trace(side);
      for (int q = 0; q < shapes_.sides[side].point_count(); ++q) {
        const Sample& at = data.samples[q];
        const double weight = shapes_.sides[side].rule()[q].weight * at.point.normal(side).norm() * at.weight;
        for (int i = 0; i < element_.trace_size; ++i) {
          load[first + i] += weight * at.load * element_.traces(q, i);
          for (int j = 0; j < element_.trace_size; ++j)
            matrix(first + i, first + j) += weight * at.absorption * element_.traces(q, i) * element_.traces(q, j);
        }
      }
    }
  }

  /// Projects the flux and the potential onto the polynomials, and integrates the cell's terms of the bound.
  void reconstruct(const Approximation<Dim>& u, Index cell, FluxData<Dim>& data) {
    const bool rises = data.sample_cell(u, cell, shapes_.cell, u.elsewhere ? rows_of(offsets_)[cell] : nullptr);
    const int points = shapes_.cell.point_count();
    const int modes = element_.basis.size();
    const Vector local = changes_in(cell);
    Dense change(channels, points);
    element_.unknowns.evaluate(local.data(), change.data());
    Dense weighted(points, channels);
    for (int q = 0; q < points; ++q) {
      const Sample& at = data.samples[q];
      weighted(q, 0) = at.v + change(0, q);
      weighted.row(q).template tail<Dim>() = conduct(at, at.slope + change.col(q).template tail<Dim>());
      weighted.row(q) *= shapes_.cell.rule()[q].weight;
    }
    const Rows<double> own{rows_of(coefficients_)[cell], modes};
    coefficients_.row(cell).setZero();
    add_product(channels, modes, {own, rows_of(weighted), rows_of(element_.modes.by_point()), points});
    Dense flux(Dim, channels * points);
    for (int axis = 0; axis < Dim; ++axis) element_.modes.evaluate(own[1 + axis], rows_of(flux)[axis]);

    double distance = 0;
    double unbalanced = 0;
    double absorbed = 0;
    double rate = 0;
    double volume = 0;
    for (int q = 0; q < points; ++q) {
      const Sample& at = data.samples[q];
      const double density = at.point.measure * at.weight;
      const Point<Dim> gap =
          at.point.jacobian * flux.col(q).template head<Dim>() / density - at.diffusion * at.point.gradient(at.slope);
      double r = at.load - at.absorption * change(0, q);
      for (int axis = 0; axis < Dim; ++axis) r += flux(axis, (1 + axis) * points + q) / density;
      const double weight = shapes_.cell.rule()[q].weight * density;
      distance += weight * (gap.squaredNorm() / at.diffusion + at.absorption * change(0, q) * change(0, q));
      unbalanced += weight * r * r;
      volume += weight;
      rate += shapes_.cell.rule()[q].weight * (at.absorption + at.growth);
      if (r != 0) absorbed += weight * r * r / at.absorption;
    }
    const Constants constants(mesh_->map(cell), data.samples);
    squared_distances[cell] = distance;
    squared_boundary_distances[cell] = 0;
    const double by_gradient = projection_constant() * constants.reach;
    remainders[cell] = std::min(by_gradient, 1 / std::sqrt(constants.absorption)) * std::sqrt(unbalanced);
    if (rises) absorbed = unbalanced / rate;
    remainder_parts[cell] = {by_gradient * std::sqrt(unbalanced), std::sqrt(absorbed)};
    load_factors_[cell] = constants.reach / std::sqrt(volume);
    for (int side = 0; side <= Dim; ++side) add_side(u, cell, side, local, constants, data);
  }

  /// r is orthogonal by quadrature alone. The load that the rule misses at a singularity comes on top of it.
  void allow_for_singular_loads(const Approximation<Dim>& u) {
    for_singular_cells(remainders, [&](Index cell, int splits) {
      const double seen = remainder_parts[cell].by_gradient / load_factors_[cell];
      const QuadratureError<Dim> error = missed_load(u, cell, shapes_.cell.rule(), {seen, splits});
      if (!error.is_singular()) return false;
      const double missed = error.gross * load_factors_[cell] * monopole_factor(*mesh_, u.conditions, cell);
      remainders[cell] += std::min(missed, remainder_parts[cell].by_absorption);
      remainder_parts[cell].by_gradient += missed;
      return true;
    });
  }

  /// φ is within this times diameter·‖∇φ‖ of the polynomials of a degree below k. Those of degree n that are orthogonal
  /// to all lower ones are eigenfunctions of the form ∫Σλᵢλⱼ(eᵢⱼ·∇φ)², over the edges eᵢⱼ, with the eigenvalue n(n +
  /// Dim). Its integrand is a variance, and so at most (diameter·|∇φ|)²/4. A radial weight leaves only the mean.
  [[nodiscard]] double projection_constant() const {
    const int k = element_.basis.degree();
    return 1 / std::max(std::numbers::pi, radial_power_ == 0 ? 2 * std::sqrt(k * (k + Dim)) : 0);
  }

  /// With a suitable constant m, ‖φ − m‖ ≤ poincare·|||φ|||, and diameter·‖∇φ‖ ≤ reach·|||φ||| on a cell.
  struct Constants {
    /// On a convex cell, Payne and Weinberger's constant is the diameter over π. A bend adds its distortion.
    Constants(const CellMap<Dim>& map, const std::vector<Sample>& samples) {
      const auto& sides = map.flat().jacobian;
      const double diameter = std::max(sides.colwise().norm().maxCoeff(), (sides.col(0) - sides.col(Dim - 1)).norm());
      double least_measure = infinity;
      double most_measure = 0;
      for (const Sample& at : samples) {
        const double stretch = map.is_affine() ? 1 : 1 + ((at.point.jacobian - sides) * map.flat().inverse).norm();
        reach = std::max(reach, diameter * stretch / std::sqrt(at.diffusion));
        absorption = std::min(absorption, at.absorption);
        least_measure = std::min(least_measure, at.point.measure);
        most_measure = std::max(most_measure, at.point.measure);
      }
      reach = least_measure > 0 ? reach * std::sqrt(most_measure / least_measure) : infinity;
      poincare = std::min(reach / std::numbers::pi, 1 / std::sqrt(absorption));
    }

    double reach = 0;
    double absorption = infinity;  // the least
    double poincare = 0;
  };

  /// What the traces cannot hold of a flux condition has no mean either, and ‖φ‖² on a side is at most
  /// |side|/|cell|·(‖φ‖² + diameter·‖φ‖‖∇φ‖).
  void add_side(const Approximation<Dim>& u, Index cell, int side, const Vector& local, const Constants& constants,
                FluxData<Dim>& data) {
    const BoundaryCondition<Dim>* given = mesh_->condition(u.conditions, cell, side);
    if (given == nullptr || given->fixes_value) return;
    data.sample_side(u, cell, shapes_.sides[side], *given);
    const Rule<Dim>& rule = shapes_.sides[side].rule();
    const auto count = static_cast<int>(rule.size());
    Vector outflow(count);
    Vector moments = Vector::Zero(element_.trace_size);
    for (int q = 0; q < count; ++q) {
      const Sample& at = data.samples[q];
      const double change = element_.traces.row(q).dot(local.segment(element_.first_trace(side), element_.trace_size));
      const double density = at.point.normal(side).norm() * at.weight;
      outflow[q] = density * (at.load - at.absorption * change);
      moments += rule[q].weight * outflow[q] * element_.traces.row(q).transpose();
      squared_boundary_distances[cell] += rule[q].weight * density * at.absorption * std::pow(change - at.offset, 2);
    }
    double unbalanced = 0;
    double absorbed = 0;
    for (int q = 0; q < count; ++q) {
      const Sample& at = data.samples[q];
      const double r = outflow[q] - element_.traces.row(q).dot(moments);
      if (r == 0) continue;
      unbalanced += rule[q].weight * r * r / (at.point.measure * at.weight);
      absorbed += rule[q].weight * r * r / (at.point.normal(side).norm() * at.weight * at.absorption);
    }
    const double remainder =
        std::sqrt(std::min(unbalanced * constants.poincare * (constants.poincare + constants.reach), absorbed));
    remainders[cell] += remainder;
    remainder_parts[cell].on_sides += remainder;
  }

  std::shared_ptr<const CurvedMesh<Dim>> mesh_;
  const WeakGradient<Dim>& element_;
  const ShapeTables<Dim>& shapes_;
  double radial_power_;
  std::vector<Index> unknowns_;  // of each cell
  Vector changes_;
  Vector load_factors_;  // of each cell: the energy of a unit load in it, whose field ends at its edge
  Dense offsets_;        // u − v at the points of each cell, which are dear to find
  Dense coefficients_;   // of each cell: the potential, then each component of the flux's Piola transform
  std::atomic<bool> rises_ = false;
};

}  // namespace ptcfem::detail
