#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "ptcfem/fem/quadrature_error.hpp"
#include "ptcfem/fem/weak_form.hpp"

namespace ptcfem::detail {

/// A load is a source, or on a side a given flux.
enum class TermKind { load, flux, dirichlet_data };

/// The terms of one field's equation in a cell, by any rule. Unlike a CellAssembler it needs no tables.
template <int Dim>
class CellTerms {
 public:
  static constexpr int channels = 1 + Dim;
  static constexpr int inside = CellAssembler<Dim>::inside;

  CellTerms(const WeakForm<Dim>& form, const Vector& values, Index cell, int field)
      : form_(form), values_(values), cell_(cell), field_(field), map_(form.space.mesh().map(cell)) {
    for (int other = 0; other < form.field_count(); ++other)
      modes_.push_back(form.space.modes(form.part(values, other).data(), cell));
    terms_.needs_slopes = false;
  }

  /// A term's part of the residual of the hat functions; of Dirichlet data, their means with them.
  Vector moments(TermKind kind, const Rule<Dim>& rule, int side = inside) {
    const BoundaryCondition<Dim>* given =
        side == inside ? nullptr : form_.model.condition(form_.space.mesh(), cell_, side, field_);
    const SystemData<Dim>& system = form_.model.system;
    const Index piece = form_.space.mesh().piece(cell_);
    place(rule, side, kind == TermKind::flux || !system.is_semilinear);
    if (kind == TermKind::flux) terms_.add_flux(field_, piece, false);
    if (kind == TermKind::load)
      terms_.add_source(field_, given ? given->flux : system.equations[field_].materials[piece].source);

    const auto rows = rows_of(terms_.values).from(field_ * channels, 0);
    Vector sums = Vector::Zero(Dim + 1);
    for (int q = 0; q < terms_.count(); ++q) {
      const MappedPoint<Dim>& point = points_[q];
      const double measure =
          (side == inside ? point.measure : point.normal(side).norm()) * radial_weight(point.x[0], system.radial_power);
      const double value = kind == TermKind::dirichlet_data ? given->data(point.x) : -measure * rows[0][q];
      const Point<Dim> flux = measure * (point.inverse * CellAssembler<Dim>::vector_at(rows, q));
      for (int i = 0; i <= Dim; ++i)
        sums[i] += rule[q].weight * (value * rule[q].barycentric[i] - (i == 0 ? -flux.sum() : flux[i - 1]));
    }
    return sums;
  }

 private:
  /// Gives the integrand its arguments. The gradients cost four times what the values do.
  void place(const Rule<Dim>& rule, int side, bool needs_gradients) {
    const SystemData<Dim>& system = form_.model.system;
    const OrthonormalBasis<Dim>& basis = form_.space.element().basis;
    terms_.resize(system, static_cast<int>(rule.size()));
    terms_.arguments.setZero();
    points_.resize(rule.size());
    BasisValues<Dim> shapes;
    for (int q = 0; q < terms_.count(); ++q) {
      const Corners<Dim> at = off_corners(rule[q].barycentric, side);
      terms_.x[q] = (points_[q] = map_(at)).x;
      for (int channel = 0; channel <= (needs_gradients ? Dim : 0); ++channel) {
        basis.evaluate_channel(channel, at, shapes.data());
        for (int field = 0; field < form_.field_count(); ++field) {
          terms_.arguments(field * channels + channel, q) =
              std::inner_product(shapes.begin(), shapes.begin() + basis.size(), modes_[field].begin(), 0.0);
        }
      }
      for (int field = 0; needs_gradients && field < form_.field_count(); ++field) {
        const auto rows = rows_of(terms_.arguments).from(field * channels, 0);
        CellAssembler<Dim>::set_vector(rows, q, points_[q].gradient(CellAssembler<Dim>::vector_at(rows, q)));
      }
    }
    for (int k = 1; k <= system.constant_count(); ++k)
      terms_.arguments.row(system.argument_count() - k).setConstant(values_[values_.size() - k]);
    terms_.clear(form_.scales);
  }

  /// A jump that the mesh follows lies within rounding of a corner, on either side of it.
  [[nodiscard]] Corners<Dim> off_corners(Corners<Dim> at, int side) const {
    constexpr double most_margin = 1e-3;
    const auto corner = std::find(at.begin(), at.end(), 1.0) - at.begin();
    if (corner > Dim) return at;
    const double remoteness = std::max(map_(at).x.norm() / map_.flat().jacobian.norm(), 1.0);
    const double margin = std::min(rounding_of_loads * remoteness, most_margin);
    for (int i = 0; i <= Dim; ++i) at[i] = i == side ? 0 : i == corner ? 1 - margin : margin;
    return at;
  }

  const WeakForm<Dim>& form_;
  const Vector& values_;
  Index cell_;
  int field_;
  CellMap<Dim> map_;
  std::vector<BasisValues<Dim>> modes_;  // of each field
  std::vector<MappedPoint<Dim>> points_;
  Integrand<Dim> terms_;
};

}  // namespace ptcfem::detail
