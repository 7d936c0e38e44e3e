#pragma once

#include <algorithm>
#include <cmath>

#include "ptcfem/fem/boundary.hpp"
#include "ptcfem/fem/curved_mesh.hpp"

namespace ptcfem::detail {

/// How much more energy a load in a cell has if its mean is not 0. Its field then reaches as far as the Dirichlet
/// boundary, with the energy of Green's function between the two distances.
template <int Dim>
double monopole_factor(const CurvedMesh<Dim>& mesh, const Conditions<Dim>& conditions, Index cell) {
  const Mesh<Dim>& flat = mesh.flat();
  const Point<Dim> centre = mean_of(gather(flat.vertices(), flat.cells()[cell]));
  double distance = extent(flat);
  for (const Facet<Dim>& facet : flat.facets()) {
    const BoundaryCondition<Dim>* condition = mesh.chart()->is_seam(facet) ? nullptr : conditions.on(flat, facet);
    if (condition != nullptr && condition->fixes_value)
      distance = std::min(distance, (flat.vertices()[facet.vertices[0]] - centre).norm());
  }
  const double ratio = distance / mesh.map(cell).flat().jacobian.norm();
  return std::sqrt(1 + by_dimension<Dim>(ratio, std::log1p(ratio)));
}

}  // namespace ptcfem::detail
