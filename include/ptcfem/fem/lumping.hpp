#pragma once

#include <cmath>
#include <concepts>

#include "ptcfem/fem/space.hpp"

namespace ptcfem {

/// Decides, once per mesh, where the reaction term is lumped: in the cells where |f′|·h²/ε exceeds
/// `threshold(relative_error)`. Here h is the smallest height, and the relative error is that of the mesh before.
template <class Policy>
concept Lumping = std::copy_constructible<Policy> && requires(const Policy& policy, double relative_error) {
  { policy.threshold(relative_error) } -> std::convertible_to<double>;
};

/// The Galerkin method. It is the most accurate, but overshoots in a layer that the mesh does not resolve.
struct ConsistentReaction {
  /// No cell is lumped.
  [[nodiscard]] static double threshold(double /*relative_error*/) { return detail::infinity; }
};

/// f is evaluated at the vertices. In 1D and on Delaunay meshes this keeps the maximum principle.
struct LumpedReaction {
  /// Every cell is lumped.
  [[nodiscard]] static double threshold(double /*relative_error*/) { return -1; }
};

/// Lumps the cells that are wider than the layers, until the layers are found.
struct LumpedUntilResolved {
  double resolved_error = 0.25;  ///< the relative error below which nothing is lumped

  /// Overshoots begin at 6 in 1D, and earlier on triangles.
  [[nodiscard]] double threshold(double relative_error) const {
    return relative_error < resolved_error ? detail::infinity : 2;
  }
};

namespace detail {

template <int Dim>
void choose_lumped_cells(Space<Dim>& space, const Sampler& sampler, const Vector& values, double threshold) {
  if (threshold == infinity) return;
  const Mesh<Dim>& mesh = space.mesh;
  space.lumped.assign(mesh.cells().size(), 1);
  if (threshold < 0) return;
  parallel_for(mesh.cell_count(), [&](Index c) {
    const Simplex<Dim> simplex(mesh, c);
    const Point<Dim> centre = mean_of(simplex.corners);
    const double steepest = threshold * space.diffusion(c, centre) / std::pow(simplex.smallest_height(), 2);
    const Formula<Dim>& f = space.problem.reaction.on(mesh.cell_pieces()[c]);
    Block<Dim> block;
    for (int q = 0; q <= Dim; ++q) {
      block.x[q] = spread_towards(simplex.corners[q], centre, inner_spread);
      block.u[q] = values[mesh.cells()[c][q]];
    }
    sampler.evaluate(f, block, Dim + 1);
    space.lumped[c] =
        std::any_of(&block.slope[0], &block.slope[Dim + 1], [&](double s) { return std::abs(s) > steepest; });
  });
}

}  // namespace detail
}  // namespace ptcfem
