#pragma once

#include <algorithm>
#include <cmath>

#include "ptcfem/estimate/flux_data.hpp"
#include "ptcfem/fem/extremum.hpp"
#include "ptcfem/fem/quadrature_error.hpp"

namespace ptcfem::detail {

/// What a rule misses of the moments of f(x, v) against a cell's hat functions. Those of corners on a Dirichlet side
/// are left out, as no test function has them.
template <int Dim>
QuadratureError<Dim> missed_load(const Approximation<Dim>& u, Index cell, const Rule<Dim>& rule, Scrutiny scrutiny) {
  Corners<Dim, bool> is_fixed{};
  for (int side = 0; side <= Dim; ++side) {
    const BoundaryCondition<Dim>* given = u.space.mesh().condition(u.conditions, cell, side);
    for (int i = 0; i <= Dim; ++i) is_fixed[i] |= i != side && given != nullptr && given->fixes_value;
  }
  const CellMap<Dim> map = u.space.mesh().map(cell);
  const BasisValues<Dim> modes = u.space.modes(u.values, cell);
  const Formula<Dim>& f = u.problem.reaction.on(u.space.mesh().piece(cell));
  const auto moments = [&](const Rule<Dim>& points) {
    Vector sums = Vector::Zero(Dim + 1);
    for (const auto& [barycentric, weight] : points) {
      const MappedPoint<Dim> point = map(barycentric);
      const double v = value_of(u.space.element().basis, modes.data(), barycentric);
      const double load = weight * point.measure * u.problem.weight(point.x) * u.sampler(f, point.x, v).value;
      for (int i = 0; i <= Dim; ++i) sums[i] += is_fixed[i] ? 0 : load * barycentric[i];
    }
    return sums;
  };
  const double slope = u.sampler(f, map(rule.front().barycentric).x, modes[0]).derivative;
  const double noise = rounding_of_loads * std::abs(slope * modes[0]) * map.flat().measure;  // from rounding v
  return {rule, moments, {scrutiny.known_error + noise, scrutiny.most_splits}};
}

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
