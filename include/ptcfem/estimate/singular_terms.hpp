#pragma once

#include <cmath>
#include <vector>

#include "ptcfem/fem/cell_terms.hpp"

namespace ptcfem::detail {

/// Where a term is unbounded, or has a jump or a kink, the rules of two degrees miss much the same part of it. So the
/// finer form's terms are integrated adaptively in the cells where rules differ most, and what it has missed is added
/// to the residuals of their corners.
template <int Dim>
class SingularTerms {
 public:
  /// Both forms are linearised at the same function, whose values in the finer space are given.
  SingularTerms(const WeakForm<Dim>& coarse, WeakForm<Dim>& fine, const Vector& values)
      : coarse_(coarse), fine_(fine), values_(values), points_(fine.gauss_points(fine.space.degree())) {
    const SystemData<Dim>& system = fine.model.system;
    for (field_ = 0; field_ < fine.field_count(); ++field_) {
      examine(TermKind::load);
      if (!system.is_semilinear || system.equations[0].stated.diffusion.depend_on_x()) examine(TermKind::flux);
      if (Dim == 2) examine(TermKind::dirichlet_data);
    }
  }

  bool has_found_any = false;
  /// Those in which u is as rough as the term. A source is integrated twice, so its missed load is all that counts.
  std::vector<Index> rough_cells;

 private:
  /// Each kind has units of its own, and so its own suspects.
  void examine(TermKind kind) {
    kind_ = kind;
    Vector known(fine_.cell_count());
    Vector suspicion(fine_.cell_count());
    fine_.space.for_cells([&](Index cell) {
      const double difference = difference_of_degrees(cell);
      const double seen = difference + difference_at_ends(cell);
      known[cell] = 2 * difference + noise(cell);
      suspicion[cell] = seen > noise(cell) ? seen : 0;
    });
    for_singular_cells(suspicion, [&](Index cell, int splits) {
      const bool is_singular = integrate(cell, {known[cell], splits});
      has_found_any |= is_singular;
      if (is_singular && kind != TermKind::load) rough_cells.push_back(cell);
      return is_singular;
    });
  }

  /// A cell's residual, tested with the hat functions. Their sum is its load.
  [[nodiscard]] Eigen::Array<double, Dim + 1, 1> hat_residuals(const WeakForm<Dim>& form, Index cell) const {
    const LagrangeElement<Dim>& element = form.space.element();
    Eigen::Array<double, Dim + 1, 1> sums = Eigen::Array<double, Dim + 1, 1>::Zero();
    for (int i = 0; i < element.size(); ++i) {
      for (int corner = 0; corner <= Dim; ++corner)
        sums[corner] += element.nodes[i][corner] * form.cell_residuals(cell, field_ * element.size() + i);
    }
    return sums;
  }

  [[nodiscard]] double difference_of_degrees(Index cell) const {
    if (kind_ == TermKind::dirichlet_data) return 0;
    const Eigen::Array<double, Dim + 1, 1> change = hat_residuals(fine_, cell) - hat_residuals(coarse_, cell);
    return kind_ == TermKind::load ? std::abs(change.sum()) : (change - change.mean()).abs().sum();
  }

  [[nodiscard]] double difference_at_ends(Index cell) const {
    double sum = 0;
    for_lines(cell, [&](const auto& moments) { sum += (moments(closed_) - moments(line_)).template lpNorm<1>(); });
    return std::isfinite(sum) ? sum : 0;
  }

  /// What rounding u makes of the integrals.
  [[nodiscard]] double noise(Index cell) const {
    const double rounding = rounding_of_loads * fine_.scales[field_];
    if (kind_ == TermKind::dirichlet_data) return rounding;
    const MappedPoint<Dim> flat = fine_.space.mesh().map(cell).flat();
    const FieldCoefficients<Dim>& at = fine_.coefficients(cell, field_).front();
    const double rate = at.rate + (kind_ == TermKind::flux ? at.diffusion.trace() * flat.inverse.squaredNorm() : 0);
    return rounding * rate * flat.measure + rounding_of_loads * hat_residuals(fine_, cell).abs().sum();
  }

  /// Calls visit(moments) for each term that lies along a line: in 1D the cell's, and in 2D those of its sides.
  template <class Visit>
  void for_lines(Index cell, const Visit& visit) const {
    if constexpr (Dim == 1) {
      CellTerms<1> terms(fine_, values_, cell, field_);
      visit([&](const Rule<1>& rule) { return terms.moments(kind_, rule); });
    } else {
      for (int side = 0; side <= Dim && kind_ != TermKind::flux; ++side) {
        const BoundaryCondition<2>* given = fine_.model.condition(fine_.space.mesh(), cell, side, field_);
        if (given == nullptr || given->fixes_value != (kind_ == TermKind::dirichlet_data)) continue;
        if (given->fixes_value && !given->data.depends_on_x) continue;
        CellTerms<2> terms(fine_, values_, cell, field_);
        visit([&](const Rule<1>& rule) { return terms.moments(kind_, on_side<2>(rule, side), side); });
      }
    }
  }

  bool integrate(Index cell, Scrutiny scrutiny) {
    bool is_singular = false;
    const bool is_in_residual = kind_ != TermKind::dirichlet_data;
    const auto add = [&](const auto& error) {
      is_singular |= error.is_singular();
      for (int i = 0, first = field_ * fine_.space.element().size(); is_in_residual && i <= Dim; ++i) {
        fine_.cell_residuals(cell, first + i) += error.missed[i];
        fine_.residual[fine_.unknowns.of(cell)[first + i]] += error.missed[i];
      }
    };
    for_lines(cell, [&](const auto& moments) { add(QuadratureError<1>(line_, moments, scrutiny, closed_)); });
    if (Dim == 2 && is_in_residual) {
      CellTerms<Dim> terms(fine_, values_, cell, field_);
      const auto moments = [&](const Rule<Dim>& rule) { return terms.moments(kind_, rule); };
      add(QuadratureError<Dim>(cached<ShapeTables<Dim>>(fine_.space.degree(), points_).cell.rule(), moments, scrutiny));
    }
    return is_singular;
  }

  const WeakForm<Dim>& coarse_;
  WeakForm<Dim>& fine_;
  const Vector& values_;
  int points_;  // of the finer rule, in each direction
  Rule<1> line_ = gauss_rule<1>(points_);
  Rule<1> closed_ = lobatto_rule(points_ + 1);
  int field_ = 0;                   // that is being examined,
  TermKind kind_ = TermKind::load;  // and its term
};

}  // namespace ptcfem::detail
