#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "ptcfem/estimate/enrichment.hpp"
#include "ptcfem/mesh/refine.hpp"

namespace ptcfem::detail {

/// The least |ν| of −F′φ = ν·(max(f′, 0) + |b|/L)·φ, by inverse iteration. The weight holds the two terms that can
/// cancel the diffusion: a source that rises with u, and a flow b. The solver has the factors of −F′.
template <int Dim>
double softest_stiffness(const WeakForm<Dim>& form, WeakFormSolver<Dim>& solver) {
  constexpr int rounds = 4;
  constexpr FormWeights weight{.growth = 1, .transport = 1};
  const auto scale = [&](Index field) { return form.scales[field] > 0 ? form.scales[field] : 1; };
  Vector mode = tabulate(form.unknowns.size(), [&](Index i) {
    const Index field = std::min<Index>(i / form.space.size(), form.field_count() - 1);
    return scale(field) * (scattered_point<1>(i)[0] - 0.35);
  });
  double size = 0;
  for (int round = 0; round < rounds; ++round) {
    mode = solver.solve_inside(form.apply(weight, mode));
    size = 0;
    for (int field = 0; field < form.field_count(); ++field)
      size = std::max(size, form.part(mode, field).cwiseAbs().maxCoeff() / scale(field));
    if (size == 0) return infinity;
    mode /= size;
  }
  return 1 / size;
}

/// A ν that is no more than rounding leaves of 0.
inline constexpr double unheld_stiffness = 1e-9;

/// The cells that keep the Galerkin method from seeing a plateau that the flow only leaves; empty if there are none.
/// Where the flow outruns the diffusion, its wiggles carry boundary values upstream, at any degree, and so hold the
/// plateau. Upwind diffusion carries nothing upstream, so there ν shows whether there may be one.
template <int Dim>
Dense cells_hiding_plateau(const WeakForm<Dim>& form, const LagrangeFields<Dim>& u) {
  constexpr Index least_vertices = 1000;  // each cell on the way upstream divides ν
  constexpr double trapped = 1e-4;        // on closed streamlines, upwind diffusion leaves more
  if (!form.has_flow()) return {};
  Dense marks(form.cell_count(), form.field_count());
  for (Index cell = 0; cell < form.cell_count(); ++cell) {
    for (int field = 0; field < form.field_count(); ++field)
      marks(cell, field) = form.stiffness(cell, field) > form.space.degree() ? 1 : 0;
  }
  if (marks.isZero(0)) return {};
  Mesh<Dim> flat = u.space.mesh().flat();
  while (flat.vertex_count() < least_vertices) flat = uniform_refinement(flat, Topology<Dim>(flat)).mesh;
  const LagrangeFields<Dim> linear = u.on({std::make_shared<const CurvedMesh<Dim>>(u.space.mesh().chart(), flat), 1});
  WeakForm<Dim> upwind(form.model, linear.space, Scheme::monotone);
  upwind.linearise(linear.values);
  WeakFormSolver<Dim> solver(upwind);
  const bool is_regular = solver.factorize({.rate = unheld_stiffness});
  return is_regular && softest_stiffness(upwind, solver) < trapped ? marks : Dense();
}

/// What keeps a solution from moving in its softest direction.
enum class Hold { equation, mesh, nothing };

/// A mesh pins an inner layer, or the level of a plateau, which makes ν too large and the estimate too small. One more
/// degree shows whether it does. Once ν is as small as rounding leaves it, no mesh can tell where they belong. The
/// error is relative, and 0 for an exact solution.
template <int Dim>
Hold what_holds(Enrichment<Dim>& enriched, double stiffness, double error) {
  constexpr double soft = 0.1;
  constexpr double largest_fall = 2;
  constexpr double held = 1e-4;
  constexpr double by_error = 0.2;  // where f rises, a ν between these two may be the work of five times that error
  if (!(stiffness < soft)) return Hold::equation;
  const double finer = softest_stiffness(enriched.fine, enriched.solver);
  if (finer < unheld_stiffness) return Hold::nothing;
  if (enriched.coarse.rises() && finer <= std::min(by_error * error, held)) return Hold::mesh;
  return error == 0 || stiffness <= largest_fall * finer ? Hold::equation : Hold::mesh;
}

}  // namespace ptcfem::detail
