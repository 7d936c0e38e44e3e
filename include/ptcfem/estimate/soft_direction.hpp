#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "ptcfem/estimate/enrichment.hpp"
#include "ptcfem/estimate/matrix_rounding.hpp"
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

/// The direction in which the linearisation resists least.
struct SoftDirection {
  template <int Dim>
  SoftDirection(const WeakForm<Dim>& form, WeakFormSolver<Dim>& solver)
      : stiffness(softest_stiffness(form, solver)),
        is_free(is_soft() && (stiffness < unheld_stiffness || is_held_by_rounding(form, solver, infinity))) {}

  [[nodiscard]] bool is_soft() const { return stiffness < soft_limit; }

  static constexpr double soft_limit = 0.1;  // above it, no error is amplified enough to hide
  double stiffness;                          ///< ν
  bool is_free;                              ///< only rounding holds it, which finer meshes make stronger
};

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
enum class Hold { equation, mesh, wiggles, rounding };

/// A mesh pins an inner layer, or the level of a plateau, which makes ν too large and the estimate too small. One more
/// degree shows whether it does. The error is relative; an exact solution has none.
template <int Dim>
Hold what_holds(Enrichment<Dim>& enriched, const std::optional<SoftDirection>& softest, std::optional<double> error) {
  constexpr double tiny_cell = 1e-9;  // the rounding of such cells can hold even a stiff direction
  constexpr double largest_fall = 2;
  constexpr double surely_held = 1e-4;
  constexpr double by_error = 0.2;  // where f rises, a ν between these two may be the work of five times that error
  if (!softest || !softest->is_soft())
    return is_held_by_rounding(enriched.fine, enriched.solver, tiny_cell) ? Hold::mesh : Hold::equation;
  const SoftDirection finer(enriched.fine, enriched.solver);
  if (finer.is_free) return Hold::rounding;
  if (!error) return Hold::equation;
  if (enriched.coarse.rises() && finer.stiffness <= std::min(by_error * *error, surely_held)) return Hold::mesh;
  return softest->stiffness <= largest_fall * finer.stiffness ? Hold::equation : Hold::mesh;
}

}  // namespace ptcfem::detail
