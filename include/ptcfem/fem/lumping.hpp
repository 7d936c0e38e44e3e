#pragma once

#include <cmath>
#include <concepts>

#include "ptcfem/fem/space.hpp"

namespace ptcfem {

/// What the mesh before has shown. On the first mesh the error is infinite and f does not rise.
struct Resolution {
  double relative_error = detail::infinity;  ///< the estimate over ‖√ε ∇u‖
  bool f_rises = false;                      ///< whether f′ > 0 anywhere
};

/// Decides, once per mesh, where the reaction term is lumped: in the cells where |f′|·h²/ε exceeds the threshold.
/// Here h is the smallest height.
template <class Policy>
concept Lumping = std::copy_constructible<Policy> && requires(const Policy& policy, const Resolution& resolution) {
  { policy.threshold(resolution) } -> std::convertible_to<double>;
};

/// The Galerkin method. It is the most accurate, but overshoots in a layer that the mesh does not resolve.
struct ConsistentReaction {
  /// No cell is lumped.
  [[nodiscard]] static double threshold(const Resolution& /*resolution*/) { return detail::infinity; }
};

/// f is evaluated at the vertices. In 1D and on Delaunay meshes this keeps the maximum principle.
struct LumpedReaction {
  /// Every cell is lumped.
  [[nodiscard]] static double threshold(const Resolution& /*resolution*/) { return -1; }
};

/// Lumps the cells that are wider than the layers, until the layers are found. Where f rises it lumps on the first
/// mesh only: a lumped inner layer has less energy in coarse cells, and flees from every mesh that is fitted to it.
struct LumpedUntilResolved {
  /// Overshoots begin at 6 in 1D, and earlier on triangles.
  [[nodiscard]] static double threshold(const Resolution& resolution) {
    return resolution.relative_error < 0.25 || resolution.f_rises ? detail::infinity : 2;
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
