#pragma once

#include <array>
#include <utility>
#include <vector>

#include "ptcfem/core/cached.hpp"
#include "ptcfem/fem/tabulation.hpp"
#include "ptcfem/linear/front.hpp"

namespace ptcfem::detail {

/// The polynomials of a degree by their values at nodes: the corners, then the inside of each side, then the inside of
/// the cell. The nodes form the Lobatto grid of Blyth and Pozrikidis.
template <int Dim>
struct LagrangeElement {
  explicit LagrangeElement(int order) : degree(order), basis(order) {
    const Rule<1> lobatto = lobatto_rule(degree + 1);
    for (const Corners<Dim, int>& index : lattice = lattice_of(degree)) {
      Corners<Dim>& node = nodes.emplace_back();
      for (int i = 0; i <= Dim; ++i) node[i] = lobatto[index[i]].barycentric[1];
      const double lack = 1 - sum_of(node);
      for (int i = 0; i <= Dim; ++i) node[i] += index[i] == 0 ? 0 : lack / (Dim + 1);
    }
    invert_vandermonde();
  }

  [[nodiscard]] int size() const { return basis.size(); }
  /// The nodes inside one side; none in 1D, where the sides are the corners.
  [[nodiscard]] int side_size() const { return (Dim - 1) * (degree - 1); }
  [[nodiscard]] int inner_size() const { return size() - (Dim + 1) * (1 + side_size()); }
  [[nodiscard]] bool is_on_side(int node, int side) const { return lattice[node][side] == 0; }

  /// The shape functions at the points of a rule.
  [[nodiscard]] Tabulation<Dim> tabulate(const Rule<Dim>& rule) const {
    return {rule, transposed_product(Tabulation<Dim>(rule, basis).by_function(), modes.transpose())};
  }

  /// Row i holds shape function i at the nodes of another element.
  [[nodiscard]] Dense at_nodes_of(const LagrangeElement& other) const {
    Rule<Dim> rule;
    for (const Corners<Dim>& node : other.nodes) rule.push_back({node, 0});
    return tabulate(rule).by_function().leftCols(other.size());
  }

  int degree;
  OrthonormalBasis<Dim> basis;
  std::vector<Corners<Dim, int>> lattice;  ///< the indices of each node, which add up to the degree
  std::vector<Corners<Dim>> nodes;
  Dense modes;  ///< row i holds shape function i in the orthonormal basis

 private:
  static std::vector<Corners<Dim, int>> lattice_of(int degree) {
    std::vector<Corners<Dim, int>> indices(Dim + 1);
    for (int i = 0; i <= Dim; ++i) indices[i][i] = degree;
    if constexpr (Dim == 1) {
      for (int i = 1; i < degree; ++i) indices.push_back({degree - i, i});
    } else {
      for (int i = 1; i < degree; ++i) indices.push_back({0, degree - i, i});
      for (int i = 1; i < degree; ++i) indices.push_back({degree - i, 0, i});
      for (int i = 1; i < degree; ++i) indices.push_back({degree - i, i, 0});
      for (int j = 1; j < degree; ++j) {
        for (int i = 1; i + j < degree; ++i) indices.push_back({degree - i - j, i, j});
      }
    }
    return indices;
  }

  /// V is well conditioned, so the normal equations and one round of refinement invert it to rounding.
  void invert_vandermonde() {
    Dense vandermonde(size(), size());
    for (int i = 0; i < size(); ++i) basis.evaluate(nodes[i], rows_of(vandermonde)[i]);
    Dense normal = transposed_product(vandermonde, vandermonde);
    Dense factor(size(), size());
    eliminate(normal, size(), Symmetry::symmetric, {rows_of(factor), rows_of(factor)});
    modes.setZero(size(), size());
    for (int round = 0; round < 2; ++round) {
      const Dense misfit =
          Dense::Identity(size(), size()) - transposed_product(vandermonde.transpose(), modes.transpose());
      Dense change = transposed_product(misfit, vandermonde);
      for (int i = 0; i < size(); ++i) {
        substitute_forwards(rows_of(factor), size(), {rows_of(change)[i], size()});
        substitute_backwards(rows_of(factor), size(), {rows_of(change)[i], size()});
      }
      modes += change;
    }
  }
};

/// The shape functions of an element at the points of a Gauss rule, in the cell and on each side.
template <int Dim>
struct ShapeTables {
  /// With no Gauss points, the rule has the corners: at degree 1 that lumps the reaction. The points lie in rows that
  /// are parallel to the side opposite the apex.
  ShapeTables(int degree, int gauss_points, int apex = Dim) : is_lumped(gauss_points == 0) {
    const auto& element = cached<LagrangeElement<Dim>>(degree);
    Rule<Dim> inside = rule<Dim>(gauss_points);
    for (QuadraturePoint<Dim>& point : inside) std::swap(point.barycentric[apex], point.barycentric[Dim]);
    cell = element.tabulate(inside);
    if (degree > 2) cell.tabulate_stiffness(element.size());
    for (int side = 0; side <= Dim; ++side)
      sides[side] = element.tabulate(on_side<Dim>(rule<Dim - 1>(gauss_points), side));
  }

  bool is_lumped;
  Tabulation<Dim> cell;
  std::array<Tabulation<Dim>, Dim + 1> sides;

 private:
  template <int RuleDim>
  static Rule<RuleDim> rule(int gauss_points) {
    if (gauss_points > 0) return gauss_rule<RuleDim>(gauss_points);
    Rule<RuleDim> corners(RuleDim + 1, {{}, 1.0 / (RuleDim + 1)});
    for (int i = 0; i <= RuleDim; ++i) corners[i].barycentric[i] = 1;
    return corners;
  }
};

}  // namespace ptcfem::detail
