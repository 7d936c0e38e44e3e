#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/estimate/accuracy.hpp"
#include "ptcfem/estimate/enrichment.hpp"
#include "ptcfem/estimate/figures.hpp"
#include "ptcfem/fem/boundary_flux.hpp"
#include "ptcfem/fem/extremum.hpp"

namespace ptcfem::detail {

/// Computes the figures of a solution with their errors, and enters those into a budget. The error of a figure is the
/// sum of the moduli of the cells' contributions, so it does not count on their cancelling.
template <int Dim>
class FigureErrors {
 public:
  /// `weights` allow for what one more degree does not see in each cell. `stride` is the relative error of the
  /// iteration.
  FigureErrors(Enrichment<Dim>& enriched, const LagrangeFields<Dim>& u, const Accuracy<Dim>& accuracy,
               const Stage& stage, const Vector& weights, double stride, ErrorBudget& budget)
      : enriched_(enriched),
        u_(u),
        accuracy_(accuracy),
        stage_(stage),
        weights_(weights),
        stride_(stride),
        budget_(budget) {
    for (int field = 0; field < u.field_count; ++field) {
      modes_ = u.modes(field);
      Figures& own = fields.emplace_back(Figures{extreme(field, -1), extreme(field, 1), integral(field)});
      for (const Point<Dim>& x : accuracy.probes) own.probes.push_back(probe(field, u.space.mesh().nearest(x)));
      for (const std::vector<Index>& pieces : accuracy.fluxes) own.fluxes.push_back(flux(field, pieces));
    }
    for (Index k = 0; k < u.constant_count(); ++k) constants.push_back(constant(k));
  }

  std::vector<Figures> fields;
  std::vector<Figure> constants;
  bool has_settled = true;         ///< more steps would not help any figure
  bool at_rounding_level = false;  ///< some figure cannot have the digits

 private:
  static constexpr double safety_factor = 2;
  static constexpr double curvature = 100;  // f″·max|u|/f′ at most, which sizes what a first-order correction leaves
  static constexpr double rounding = 256 * machine_epsilon;  // of the terms that a figure is the sum of
  static constexpr double nothing = 1e-13;                   // of max |u|: a figure may be taken for 0 with this error

  /// A figure, and how it differs in the enriched space before and after the Newton step there.
  struct Functional {
    double value;
    Vector change_by_cell;
    Vector derivative;
  };

  struct Error {
    Dense shares;
    double iteration;  // with its sign
    double gross;

    [[nodiscard]] double total() const { return shares.sum() + safety_factor * std::abs(iteration); }
  };

  [[nodiscard]] const WeakForm<Dim>& fine() const { return enriched_.fine; }
  [[nodiscard]] Functional blank() const {
    return {0, Vector::Zero(fine().cell_count()), Vector::Zero(fine().unknowns.size())};
  }

  Error error_of(const Functional& figure, int field) {
    auto [by_cell, iteration, gross] = enriched_.attribute(figure.derivative);
    by_cell.col(field) += figure.change_by_cell;
    return {safety_factor * weights_.asDiagonal() * by_cell.cwiseAbs(), iteration, gross};
  }

  /// The digits refer to `unit`. The figure is the sum of terms of the size `gross`.
  Figure enter(double value, const Error& error, double unit, double gross, double least_error = 0) {
    const Figure figure{value, error.total() + rounding * gross};
    if (accuracy_.digits == 0) return figure;
    const double tolerance = std::pow(10.0, -accuracy_.digits);
    const double allowed =
        std::max({(tolerance * unit - rounding * gross), rounding * gross, least_error, least_divisor});
    const double for_now = std::max(stage_.relaxed(tolerance) * unit, allowed);
    budget_.add(error.shares, error.total() / for_now, error.total() / allowed);
    has_settled &= safety_factor * std::abs(error.iteration) <= std::max(for_now, error.shares.sum()) / 4;
    at_rounding_level |= figure.error > tolerance * unit && least_error == 0;
    return figure;
  }

  /// A figure that cannot be told from 0 gets its digits relative to a `typical` one.
  Figure enter_relative(double value, const Error& error, double gross, double typical, double largest) {
    const bool may_be_zero = std::abs(value) <= std::max(2 * error.total(), rounding * gross);
    return enter(value, error, may_be_zero ? typical : std::abs(value), gross, may_be_zero ? nothing * largest : 0);
  }

  Functional point_value(int field, const Location<Dim>& place) const {
    const LagrangeElement<Dim>& element = fine().space.element();
    Functional figure = blank();
    figure.value = value_of(u_.space.element().basis, rows_of(modes_)[place.cell], place.barycentric);
    const Vector shapes = element.tabulate({{place.barycentric, 1}}).by_point().row(0);
    for (int i = 0; i < element.size(); ++i) {
      const Index unknown = fine().unknowns.of(place.cell)[field * element.size() + i];
      figure.derivative[unknown] += shapes[i];
      if (fine().unknowns.is_fixed(unknown)) figure.change_by_cell[place.cell] += shapes[i] * enriched_.error[unknown];
    }
    return figure;
  }

  [[nodiscard]] const Bounds& bounds(int field) const { return fine().model.system.equations[field].stated.bounds; }

  /// The enriched error may change its sign at the point, so it counts as it is anywhere in the cell.
  Figure probe(int field, const Location<Dim>& place) {
    const Functional figure = point_value(field, place);
    Error error = error_of(figure, field);
    error.shares(place.cell, field) += largest_in(fine().space, enriched_.surplus, field, place.cell) / 2;
    const double nearby = largest_in(u_.space, u_.values, field, place.cell);
    return enter_relative(bounds(field).clamp(figure.value), error, nearby, nearby, fine().scales[field]);
  }

  /// It is a value at a point, but any cell that comes within its own error of it may hold the true one.
  Figure extreme(int field, double sign) {
    const Extremum<Dim> top = extremum(u_, field, modes_, sign);
    Error error = error_of(point_value(field, top.place), field);
    Vector local = Vector::Zero(fine().cell_count());
    for (Index cell = 0; cell < fine().cell_count(); ++cell) {
      const double own = safety_factor * weights_[cell] * largest_in(fine().space, enriched_.surplus, field, cell);
      const double peak = cell == top.place.cell ? top.value : largest_in(u_.space, u_.values, field, cell, sign);
      local[cell] = std::max(own - (top.value - peak), 0.0);
    }
    if (local.sum() > 0) error.shares.col(field) += local * (local.maxCoeff() / local.sum());
    const double value = bounds(field).clamp(sign * top.value);
    if (enriched_.has_jumping_data()) return {value, error.total()};
    return enter(value, error, fine().scales[field], fine().scales[field]);
  }

  Figure integral(int field) {
    Functional figure = blank();
    Dense moments = Dense::Zero(fine().cell_count(), fine().unknowns.local_size());
    Dense sums(fine().cell_count(), 2);
    fine().for_cells([&](CellAssembler<Dim>& own, Index cell) {
      Dense rows(1 + Dim, own.count());
      own.interpolate(enriched_.start, field, rows_of(rows));
      sums.row(cell) << rows.row(0).dot(own.weights), rows.row(0).cwiseAbs().dot(own.weights);
      rows.setZero().row(0).setOnes();
      own.integrate(rows_of(rows), 1, &moments(cell, field * fine().space.element().size()));
      for (int i = 0; i < moments.cols(); ++i) {
        const Index unknown = fine().unknowns.of(cell)[i];
        if (fine().unknowns.is_fixed(unknown))
          figure.change_by_cell[cell] += moments(cell, i) * enriched_.error[unknown];
      }
    });
    figure.derivative = fine().unknowns.assemble(moments);
    const double gross = sums.col(1).sum();
    return enter(sums.col(0).sum() - figure.change_by_cell.sum(), error_of(figure, field), gross, gross);
  }

  Figure flux(int field, const std::vector<Index>& pieces) {
    const BoundaryFlux<Dim> boundary(enriched_.coarse, field, pieces);
    const Vector shares = boundary.by_cell(enriched_.coarse, u_.values, boundary.test_function);
    Functional figure = blank();
    figure.change_by_cell =
        boundary.by_cell(fine(), enriched_.start, enriched_.raised(boundary.test_function), &figure.derivative) -
        shares;
    // In tiny cells, rounding u spoils the residual of ψ. The adjoint solution makes that good, to first order.
    Error error = error_of(figure, field);
    const double noise = rounding_of_values * boundary.conducted(enriched_.coarse, u_.values);
    const double gross = std::max({shares.lpNorm<1>(), std::abs(error.iteration), noise / rounding});
    const double value = shares.sum() + error.iteration;
    error.iteration *= std::min(1.0, curvature * stride_);
    const int size = fine().space.element().size();
    const double turnover = fine().part(fine().residual, field).template lpNorm<1>() +
                            fine().cell_residuals.middleCols(field * size, size).rowwise().sum().template lpNorm<1>();
    return enter_relative(value, error, gross, turnover, turnover);
  }

  Figure constant(Index k) {
    Functional figure = blank();
    figure.derivative.tail(u_.constant_count())[k] = 1;
    const double value = u_.values.tail(u_.constant_count())[k];
    const Error error = error_of(figure, 0);
    const double gross = std::max(std::abs(value), error.gross);
    return enter_relative(value, error, gross, gross, gross);
  }

  Enrichment<Dim>& enriched_;
  const LagrangeFields<Dim>& u_;
  const Accuracy<Dim>& accuracy_;
  const Stage& stage_;
  const Vector& weights_;
  double stride_;
  ErrorBudget& budget_;
  Dense modes_;  // of the present field
};

}  // namespace ptcfem::detail
