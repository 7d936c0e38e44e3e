#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ptcfem/fem/lagrange_space.hpp"

namespace ptcfem::detail {

/// Several functions of one Lagrange space, and some constants.
template <int Dim>
struct LagrangeFields {
  LagrangeSpace<Dim> space;
  int field_count;
  Vector values;  ///< at the nodes, field by field; then the constants

  [[nodiscard]] const double* field(int index) const { return values.data() + std::size_t{1} * index * space.size(); }
  [[nodiscard]] Index constant_count() const { return size_of(values) - field_count * space.size(); }

  /// A field in the orthonormal basis of each cell, a row each.
  [[nodiscard]] Dense modes(int index) const {
    Dense table(space.mesh().cell_count(), space.element().size());
    space.for_cells(
        [&](Index cell) { std::copy_n(space.modes(field(index), cell).data(), table.cols(), rows_of(table)[cell]); });
    return table;
  }

  /// Their interpolants in another space with the same chart.
  [[nodiscard]] LagrangeFields on(const LagrangeSpace<Dim>& target) const {
    LagrangeFields moved{target, field_count, Vector(field_count * target.size() + constant_count())};
    moved.values.tail(constant_count()) = values.tail(constant_count());
    std::vector<Dense> tables;
    for (int index = 0; index < field_count; ++index) tables.push_back(modes(index));
    std::vector<std::array<Index, 2>> homes(target.size());
    target.for_nodes([&](Index cell, int i, Index node) { homes[node] = {cell, i}; });

    parallel_for(target.size(), [&](Index node) {
      const Location<Dim> place = find(target.mesh(), homes[node][0], target.element().nodes[homes[node][1]]);
      BasisValues<Dim> basis;
      space.element().basis.evaluate(place.barycentric, basis.data());
      const Eigen::Map<const Eigen::RowVectorXd> at_place(basis.data(), space.element().size());
      for (int index = 0; index < field_count; ++index)
        moved.values[index * target.size() + node] = tables[index].row(place.cell).dot(at_place);
    });
    return moved;
  }

 private:
  /// It looks from just inside the cell, as the two banks of a slit share their points.
  [[nodiscard]] Location<Dim> find(const CurvedMesh<Dim>& mesh, Index cell, const Corners<Dim>& barycentric) const {
    if (&mesh == &space.mesh()) return {cell, barycentric};
    constexpr double inwards = 1e-7;
    const CellMap<Dim> map = mesh.map(cell);
    Corners<Dim> inside = barycentric;
    for (double& weight : inside) weight += inwards * (1.0 / (Dim + 1) - weight);
    Location<Dim> place = space.mesh().nearest_flat(map.flat_point(inside));
    const Corners<Dim> exact = space.mesh().map(place.cell).barycentric(map.flat_point(barycentric));
    if (*std::min_element(exact.begin(), exact.end()) > -1e-3) place.barycentric = exact;
    return place;
  }
};

}  // namespace ptcfem::detail
