#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "ptcfem/fem/lagrange_function.hpp"
#include "ptcfem/fem/weak_form.hpp"

namespace ptcfem::detail {

/// Takes a polynomial from the points of a Gauss–Jacobi rule on a line to `count` evenly spaced ones: a row for each
/// Gauss point. α is 0 along a row of a cell's rule, and 1 across the rows.
struct Resampling {
  Resampling(int gauss_points, int count, int alpha) : table(Dense::Ones(gauss_points, count)) {
    const std::vector<double> roots = jacobi_roots(gauss_points, alpha, 0);
    for (int i = 0; i < gauss_points; ++i) {
      for (int j = 0; j < gauss_points; ++j) {
        for (int k = 0; j != i && k < count; ++k)
          table(i, k) *= (2 * place(k, count) - 1 - roots[j]) / (roots[i] - roots[j]);
      }
    }
  }

  static double place(int k, int count) { return (k + 0.5) / count; }

  Dense table;
};

/// The data oscillation: looks between the Gauss points for what no quadrature on this mesh has seen, such as a narrow
/// source. On a dense grid in each large cell, and on each long side with a condition, it compares the terms with their
/// interpolants.
template <int Dim>
class HiddenTerms {
 public:
  static constexpr int channels = 1 + Dim;

  HiddenTerms(const WeakForm<Dim>& form, const Vector& values)
      : form_(form),
        values_(values),
        gauss_points_(form.space.degree() + 4),
        spacing_(
            std::pow(form.model.system.mesh.measure() * varying_terms(form.model.system) / sample_count, 1.0 / Dim)) {}

  /// Adds the squared error that they may cause in each field.
  void search(Index cell, double* squares) {
    const CellMap<Dim> map = form_.space.mesh().map(cell);
    const Index piece = form_.space.mesh().piece(cell);
    const auto varies = [&](const EquationData<Dim>& equation) {
      const Material<Dim>& terms = equation.materials[piece];
      const auto depends_on_x = [](const Term<Dim>& term) { return term.evaluate && term.depends_on_x; };
      return depends_on_x(terms.source) || depends_on_x(terms.diffusion) ||
             std::any_of(terms.flux.begin(), terms.flux.end(), depends_on_x);
    };
    const auto& equations = form_.model.system.equations;
    if (std::any_of(equations.begin(), equations.end(), varies)) search_inside(cell, map, squares);
    for (int slot = 0; Dim == 2 && slot < 3 * form_.field_count(); ++slot) {
      const BoundaryCondition<Dim>* condition = form_.model.condition(form_.space.mesh(), cell, slot % 3, slot / 3);
      if (condition != nullptr &&
          (condition->fixes_value ? condition->data.depends_on_x : condition->flux.depends_on_x))
        squares[slot / 3] += search_side(cell, map, slot % 3, slot / 3, *condition);
    }
  }

 private:
  /// Evaluations of all terms together. For one term in 2D, a point lies in every disc that is a thousandth of a
  /// square's side wide.
  static constexpr double sample_count = by_dimension<Dim>(1 << 16, 1 << 21);
  static constexpr double most_points = by_dimension<Dim>(1 << 16, 1 << 12);  // in one direction

  static int varying_terms(const SystemData<Dim>& system) {
    int count = 0;
    for (const EquationData<Dim>& equation : system.equations) {
      const Material<Dim>& terms = equation.materials[0];
      count += (terms.source.depends_on_x ? 1 : 0) + (terms.diffusion.evaluate ? 0 : Dim);
    }
    return std::max(count, 1);
  }

  CellAssembler<Dim>& assembler(int apex) {
    if (assemblers_[apex]) return *assemblers_[apex];
    const auto& shapes = cached<ShapeTables<Dim>>(form_.space.degree(), gauss_points_, apex);
    assemblers_[apex].emplace(form_.model, form_.space, form_.unknowns, shapes).integrand.needs_slopes = false;
    return *assemblers_[apex];
  }

  /// Rounded up to three binary digits, so that few tables serve all cells.
  [[nodiscard]] int count_for(double length) const {
    const auto count = static_cast<unsigned>(std::clamp(std::ceil(length / spacing_), 1.0, most_points));
    const unsigned unit = std::max(std::bit_floor(count) / 4, 1U);
    return static_cast<int>((count + unit - 1) / unit * unit);
  }

  /// The least ε and c of a field in a cell.
  [[nodiscard]] std::array<double, 2> stiffness(Index cell, int field) const {
    std::array least{infinity, infinity};
    for (const FieldCoefficients<Dim>& at : form_.coefficients(cell, field))
      least = {std::min(least[0], at.diffusion.trace() / Dim), std::min(least[1], std::max(-at.slope, 0.0))};
    return least;
  }

  /// Its rows are parallel to the longest side, so that a needle gets no more points than its area needs.
  struct Grid {
    int apex;
    double length;
    double width;
    int rows;
  };

  [[nodiscard]] Grid grid_in(const CellMap<Dim>& map) const {
    const MappedPoint<Dim>& flat = map.flat();
    if (Dim == 1) return {Dim, flat.measure, flat.measure, 1};
    int apex = Dim;
    for (int side = 0; side < Dim; ++side) apex = flat.normal(side).norm() > flat.normal(apex).norm() ? side : apex;
    const double length = flat.normal(apex).norm();
    return {apex, length, 2 * flat.measure / length, count_for(2 * flat.measure / length)};
  }

  /// A load g with no mean over a length h causes an error of at most ‖g‖·min(h/(π√ε), 1/√c).
  void search_inside(Index cell, const CellMap<Dim>& map, double* squares) {
    const Grid grid = grid_in(map);
    const auto& [apex, length, width, rows] = grid;
    if (count_for(length) <= gauss_points_) return;
    CellAssembler<Dim>& own = assembler(apex);
    own.place(cell);
    own.load(values_, form_.scales);
    own.integrand.add_cell_terms(form_.space.mesh().piece(cell));
    const Dense arguments = own.integrand.arguments;
    const Dense seen = own.integrand.values;
    const Dense& across = cached<Resampling>(Dim == 1 ? 1 : gauss_points_, rows, 1).table;

    Vector sums = Vector::Zero(form_.field_count() * channels);
    Integrand<Dim>& dense = own.integrand;
    for (int row = 0; row < rows; ++row) {
      const double height = Dim == 1 ? 0 : Resampling::place(row, rows);
      const Dense& along = cached<Resampling>(gauss_points_, count_for((1 - height) * length), 0).table;
      const auto count = static_cast<int>(along.cols());
      const auto on_row = [&](int k) {
        Corners<Dim> at{};
        at[Dim] = height;
        at[1] = (1 - height) * Resampling::place(k, count);
        at[0] = 1 - height - at[1];
        std::swap(at[grid.apex], at[Dim]);
        return at;
      };
      dense.resize(form_.model.system, count);
      const Point<Dim> first = map.flat_point(on_row(0));
      const Point<Dim> step = (map.flat_point(on_row(count - 1)) - first) / std::max(count - 1, 1);
      for (int k = 0; k < count; ++k) dense.x[k] = map.is_affine() ? Point<Dim>(first + k * step) : map(on_row(k)).x;
      resample(arguments, across.col(row), along, dense.arguments);
      dense.clear(form_.scales);
      dense.add_cell_terms(form_.space.mesh().piece(cell));
      resample(seen, across.col(row), along, expected_);
      const double weight =
          Dim * (1 - height) / (rows * count) * radial_weight(dense.x[count / 2][0], form_.model.system.radial_power);
      sums += weight * (dense.values - expected_).topRows(sums.size()).rowwise().squaredNorm();
    }
    const double reach = width / (std::numbers::pi * gauss_points_);
    for (int field = 0; field < form_.field_count(); ++field) {
      const auto [diffusion, absorption] = stiffness(cell, field);
      squares[field] +=
          map.flat().measure * (sums[field * channels] / std::max(diffusion / (reach * reach), absorption) +
                                sums.segment(field * channels + 1, Dim).sum() / diffusion);
    }
  }

  /// From the Gauss points of a cell to one line of the grid.
  void resample(const Dense& at_gauss_points, const Vector& across, const Dense& along, Dense& on_line) const {
    on_line.setZero(at_gauss_points.rows(), along.cols());
    for (int row = 0; row < at_gauss_points.rows(); ++row) {
      BasisValues<2> line{};
      add_product(1, gauss_points_,
                  {{line.data()}, {across.data(), 1}, {rows_of(at_gauss_points)[row], gauss_points_}, across.size()});
      add_rows(rows_of(on_line)[row], line.data(), along);
    }
  }

  /// Lifting a bump of height 1 off the boundary costs ε however narrow it is, and √(εc) per length in a layer.
  double search_side(Index cell, const CellMap<Dim>& map, int side, int field,
                     const BoundaryCondition<Dim>& condition) {
    const double length = map.flat().normal(side).norm();
    const int count = count_for(4 * length);
    if (count <= gauss_points_) return 0;
    CellAssembler<Dim>& own = assembler(Dim);
    Integrand<Dim>& terms = own.integrand;
    const auto data = [&]() -> Dense {
      if (!condition.fixes_value) {
        terms.clear(form_.scales);
        terms.add_source(field, condition.flux);
        return terms.values.row(field * channels);
      }
      return tabulate(terms.count(), [&](Index k) { return condition.data(terms.x[k]); }).transpose();
    };
    own.place(cell, side);
    own.load(values_, form_.scales);
    const Dense arguments = terms.arguments;
    const Dense& along = cached<Resampling>(gauss_points_, count, 0).table;
    resample(data(), Vector::Ones(1), along, expected_);
    terms.resize(form_.model.system, count);
    for (int k = 0; k < count; ++k) {
      Corners<Dim> at{};
      at[side == 0 ? 1 : 0] = 1 - Resampling::place(k, count);
      at[side == Dim ? Dim - 1 : Dim] = Resampling::place(k, count);
      terms.x[k] = map(at).x;
    }
    resample(arguments, Vector::Ones(1), along, terms.arguments);
    const Dense misfit = data() - expected_;
    const auto [diffusion, absorption] = stiffness(cell, field);
    const double layer = length * std::sqrt(diffusion * absorption);
    const double mean_square = misfit.squaredNorm() / count;
    return radial_weight(terms.x[count / 2][0], form_.model.system.radial_power) *
           (condition.fixes_value ? diffusion * misfit.cwiseAbs2().maxCoeff() + layer * mean_square
                                  : length * length * mean_square / (gauss_points_ * diffusion + layer));
  }

  const WeakForm<Dim>& form_;
  const Vector& values_;
  int gauss_points_;
  Corners<Dim, std::optional<CellAssembler<Dim>>> assemblers_;  // for each corner as the apex of the rule
  double spacing_;
  Dense expected_;
};

/// A row for each cell, and a column for each field.
template <int Dim>
Dense squared_hidden_terms(const WeakForm<Dim>& form, const LagrangeFields<Dim>& u) {
  constexpr int points_per_cell = 256;  // a guess, which only sizes the threads' tasks
  Dense squares = Dense::Zero(form.cell_count(), form.field_count());
  for_cell_runs(form.cell_count(), points_per_cell, [&](Index begin, Index end) {
    HiddenTerms<Dim> terms(form, u.values);
    for (Index cell = begin; cell < end; ++cell) terms.search(cell, rows_of(squares)[cell]);
  });
  return squares;
}

}  // namespace ptcfem::detail
