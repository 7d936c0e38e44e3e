#pragma once

#include <limits>
#include <vector>

#include "ptcfem/fem/linearisation.hpp"

namespace ptcfem::detail {

/// ∫ε∂ₙu over each facet piece; NaN for an inner piece without a condition, which has no outward side.
///
/// On a Dirichlet piece this is minus the residual of its vertices, so that all fluxes and ∫f sum to the residual of
/// the free vertices. A vertex between two pieces gives each what the gradient in its cell explains, and shares the
/// rest by length.
template <int Dim>
std::vector<double> piece_fluxes(const Space<Dim>& space, const Sampler& sampler, const Vector& values,
                                 const Vector& residual) {
  const Mesh<Dim>& mesh = space.mesh;
  const std::vector<FacetPiece>& pieces = mesh.data().labels.facet_pieces;
  std::vector<double> fluxes(pieces.size());
  Vector unexplained = -residual;
  Vector length = Vector::Zero(residual.size());
  std::vector<const Facet<Dim>*> fixed_facets;
  for (std::size_t f = 0; f < mesh.facets().size(); ++f) {
    const Facet<Dim>& facet = mesh.facets()[f];
    const BoundaryCondition<Dim>* condition = space.condition(facet);
    if (condition == nullptr) continue;
    if (!condition->fixes_value) {
      fluxes[facet.piece] += sum_of(Assembler<Dim>::facet_points(space, sampler, values, facet).value);
      continue;
    }
    const auto ends = gather(mesh.vertices(), facet.vertices);
    const auto [cell, corner] = space.sides[f][0];
    const Simplex<Dim> simplex(mesh, cell);
    const double per_end = -space.diffusion(cell, mean_of(simplex.corners)) * space.problem.weight(mean_of(ends)) *
                           simplex.measure *
                           simplex.gradient(gather(values, mesh.cells()[cell])).dot(simplex.hat_gradient(corner));
    for (const Index vertex : facet.vertices) {
      fluxes[facet.piece] += per_end;
      unexplained[vertex] -= per_end;
      length[vertex] += facet_measure<Dim>(ends);
    }
    fixed_facets.push_back(&facet);
  }
  for (const Facet<Dim>* facet : fixed_facets) {
    const double own_length = facet_measure<Dim>(gather(mesh.vertices(), facet->vertices));
    for (const Index vertex : facet->vertices)
      fluxes[facet->piece] += unexplained[vertex] * own_length / length[vertex];
  }
  for (Index piece = 0; piece < static_cast<Index>(pieces.size()); ++piece) {
    if (pieces[piece].interior && !space.conditions.covers(piece))
      fluxes[piece] = std::numeric_limits<double>::quiet_NaN();
  }
  return fluxes;
}

}  // namespace ptcfem::detail
