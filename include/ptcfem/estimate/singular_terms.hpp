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
      : coarse_(coarse),
        fine_(fine),
        values_(values),
        points_(fine.gauss_points(fine.space.degree())),
        line_(cached<LineRules>(points_)) {
    const SystemData<Dim>& system = fine.model.system;
    for (int field = 0; field < fine.field_count(); ++field) {
      examine({field, TermKind::load});
      if (!system.is_semilinear || system.equations[0].stated.diffusion.depend_on_x()) examine({field, TermKind::flux});
      if (Dim == 2) examine({field, TermKind::dirichlet_data});
    }
  }

  bool has_found_any = false;
  /// Those in which u is as rough as the term. A source is integrated twice, so its missed load is all that counts.
  std::vector<Index> rough_cells;

 private:
  using HatResiduals = Eigen::Array<double, Dim + 1, 1>;

  struct Subject {
    int field;
    TermKind kind;
  };

  struct LineRules {
    explicit LineRules(int points) : open(gauss_rule<1>(points)), closed(lobatto_rule(points + 1)) {}
    Rule<1> open;
    Rule<1> closed;
  };

  /// What the two forms show of a cell's integrals.
  struct Comparison {
    double difference;
    double noise;  // that rounding u makes
  };

  /// Each kind has units of its own, and so its own suspects.
  void examine(Subject term) {
    Vector known(fine_.cell_count());
    Vector suspicion(fine_.cell_count());
    fine_.space.for_cells([&](Index cell) {
      const auto [difference, noise] = compare_degrees(term, cell);
      const double seen = difference + difference_at_ends(term, cell);
      known[cell] = 2 * difference + noise;
      suspicion[cell] = seen > noise ? seen : 0;
    });
    for_singular_cells(suspicion, [&](Index cell, int splits) {
      const bool is_singular = integrate(term, cell, {known[cell], splits});
      has_found_any |= is_singular;
      if (is_singular && term.kind != TermKind::load) rough_cells.push_back(cell);
      return is_singular;
    });
  }

  /// A cell's residual, tested with the hat functions. Their sum is its load.
  [[nodiscard]] static HatResiduals hat_residuals(const WeakForm<Dim>& form, int field, Index cell) {
    const LagrangeElement<Dim>& element = form.space.element();
    HatResiduals sums = HatResiduals::Zero();
    for (int i = 0; i < element.size(); ++i) {
      for (int corner = 0; corner <= Dim; ++corner)
        sums[corner] += element.nodes[i][corner] * form.cell_residuals(cell, field * element.size() + i);
    }
    return sums;
  }

  [[nodiscard]] Comparison compare_degrees(Subject term, Index cell) const {
    const double rounding = rounding_of_loads * fine_.scales[term.field];
    if (term.kind == TermKind::dirichlet_data) return {0, rounding};
    const bool is_flux = term.kind == TermKind::flux;
    const HatResiduals finer = hat_residuals(fine_, term.field, cell);
    const HatResiduals change = finer - hat_residuals(coarse_, term.field, cell);
    const MappedPoint<Dim> flat = fine_.space.mesh().map(cell).flat();
    const FieldCoefficients<Dim>& at = fine_.coefficients(cell, term.field).front();
    const double rate = at.rate + (is_flux ? at.diffusion.trace() * flat.inverse.squaredNorm() : 0);
    return {is_flux ? (change - change.mean()).abs().sum() : std::abs(change.sum()),
            rounding * rate * flat.measure + rounding_of_loads * finer.abs().sum()};
  }

  [[nodiscard]] double difference_at_ends(Subject term, Index cell) const {
    double sum = 0;
    for_lines(term, cell,
              [&](const auto& moments) { sum += (moments(line_.closed) - moments(line_.open)).template lpNorm<1>(); });
    return std::isfinite(sum) ? sum : 0;
  }

  /// Calls visit(moments) for each term that lies along a line: in 1D the cell's, and in 2D those of its sides.
  template <class Visit>
  void for_lines(Subject term, Index cell, const Visit& visit) const {
    if constexpr (Dim == 1) {
      CellTerms<1> terms(fine_, values_, cell, term.field);
      visit([&](const Rule<1>& rule) { return terms.moments(term.kind, rule); });
    } else {
      for (int side = 0; side <= Dim && term.kind != TermKind::flux; ++side) {
        const BoundaryCondition<2>* given = fine_.model.condition(fine_.space.mesh(), cell, side, term.field);
        if (given == nullptr || given->fixes_value != (term.kind == TermKind::dirichlet_data)) continue;
        if (given->fixes_value && !given->data.depends_on_x) continue;
        CellTerms<2> terms(fine_, values_, cell, term.field);
        visit([&](const Rule<1>& rule) { return terms.moments(term.kind, on_side<2>(rule, side), side); });
      }
    }
  }

  bool integrate(Subject term, Index cell, Scrutiny scrutiny) {
    bool is_singular = false;
    const bool is_in_residual = term.kind != TermKind::dirichlet_data;
    const auto add = [&](const auto& error) {
      is_singular |= error.is_singular();
      for (int i = 0, first = term.field * fine_.space.element().size(); is_in_residual && i <= Dim; ++i) {
        fine_.cell_residuals(cell, first + i) += error.missed[i];
        fine_.residual[fine_.unknowns.of(cell)[first + i]] += error.missed[i];
      }
    };
    for_lines(term, cell,
              [&](const auto& moments) { add(QuadratureError<1>(line_.open, moments, scrutiny, line_.closed)); });
    if (Dim == 2 && is_in_residual) {
      CellTerms<Dim> terms(fine_, values_, cell, term.field);
      const auto moments = [&](const Rule<Dim>& rule) { return terms.moments(term.kind, rule); };
      add(QuadratureError<Dim>(cached<ShapeTables<Dim>>(fine_.space.degree(), points_).cell.rule(), moments, scrutiny));
    }
    return is_singular;
  }

  const WeakForm<Dim>& coarse_;
  WeakForm<Dim>& fine_;
  const Vector& values_;
  int points_;  // of the finer rule, in each direction
  const LineRules& line_;
};

}  // namespace ptcfem::detail
