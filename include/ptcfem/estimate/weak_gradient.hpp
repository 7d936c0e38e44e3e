#pragma once

#include <array>

#include "ptcfem/fem/curved_mesh.hpp"
#include "ptcfem/fem/tabulation.hpp"

namespace ptcfem::detail {

/// The hybridised Brezzi–Douglas–Marini element of degree k. Its unknowns are a potential q of degree k − 1 in the cell
/// and a trace μ of degree k on each side. Their weak gradient g, of degree k, is given by ∫g·τ = −∫q ∇·τ + ∮μ τ·n for
/// all τ of that degree. So a flux that is tested with it shows its divergence and its normal components.
template <int Dim>
struct WeakGradient {
  WeakGradient(int degree, int gauss_points)
      : basis(degree),
        potential_size(polynomial_count(Dim, degree - 1)),
        trace_size(polynomial_count(Dim - 1, degree)),
        modes(gauss_rule<Dim>(gauss_points), basis) {
    const Rule<Dim - 1> side_rule = gauss_rule<Dim - 1>(gauss_points);
    traces.setOnes(side_rule.size(), trace_size);
    if constexpr (Dim > 1)
      traces = Tabulation<Dim - 1>(side_rule, OrthonormalBasis<Dim - 1>(degree)).by_point().topRows(side_rule.size());
    for (int side = 0; side <= Dim; ++side) modes_on_side[side] = {on_side<Dim>(side_rule, side), basis};

    const int points = modes.point_count();
    Dense table = Dense::Zero((1 + Dim) * points, size());
    table.topLeftCorner(points, potential_size) = modes.by_point().topLeftCorner(points, potential_size);
    for (int axis = 0; axis < Dim; ++axis) {
      table.middleRows((1 + axis) * points, points) =
          transposed_product(modes.by_function().leftCols(points), component(axis));
    }
    unknowns = {modes.rule(), std::move(table)};
    unknowns.tabulate_stiffness(potential_size);
  }

  [[nodiscard]] int size() const { return potential_size + (Dim + 1) * trace_size; }
  [[nodiscard]] int first_trace(int side) const { return potential_size + side * trace_size; }

  OrthonormalBasis<Dim> basis;
  int potential_size;
  int trace_size;
  Tabulation<Dim> modes;                               ///< the orthonormal basis of degree k in the cell,
  std::array<Tabulation<Dim>, Dim + 1> modes_on_side;  ///< and on its sides
  Dense traces;                                        ///< the basis of a trace, with a row for each point of a side
  Tabulation<Dim> unknowns;                            ///< the potential and the weak gradient of each unknown

 private:
  /// One component of the weak gradient of each unknown, in the orthonormal basis.
  [[nodiscard]] Dense component(int axis) const {
    Dense result = Dense::Zero(basis.size(), size());
    for (int mode = 0; mode < basis.size(); ++mode) {
      for (int q = 0; q < modes.point_count(); ++q) {
        const double slope = modes.rule()[q].weight * modes.by_point()((1 + axis) * modes.point_count() + q, mode);
        for (int i = 0; i < potential_size; ++i) result(mode, i) -= slope * modes.by_point()(q, i);
      }
      for (int side = 0; side <= Dim; ++side) {
        const Tabulation<Dim>& table = modes_on_side[side];
        for (int q = 0; q < table.point_count(); ++q) {
          const double outflow =
              table.rule()[q].weight * table.by_point()(q, mode) * MappedPoint<Dim>::reference_normal(side)[axis];
          for (int i = 0; i < trace_size; ++i) result(mode, first_trace(side) + i) += outflow * traces(q, i);
        }
      }
    }
    return result;
  }
};

}  // namespace ptcfem::detail
