#pragma once

#include <cmath>

#include "ptcfem/fem/weak_form_solver.hpp"

namespace ptcfem::detail {

/// Whether rounding spoils the factors of −F′. The entries of a cell are of the size p³·K·|cell|/h², and their rounding
/// errors act as a spring that holds u where it is. That matters if the spring's force would move u by a good part of
/// itself: not next to a Dirichlet boundary, nor in a layer that is as thin as the cell. Only cells up to the given
/// fraction of the domain's width count.
template <int Dim>
bool is_held_by_rounding(const WeakForm<Dim>& form, WeakFormSolver<Dim>& solver, double widest_cell) {
  constexpr double good_part = 0.1;
  Vector force = Vector::Zero(form.unknowns.size());
  for (Index cell = 0; cell < form.cell_count(); ++cell) {
    const MappedPoint<Dim> flat = form.space.mesh().map(cell).flat();
    if (widest_cell * form.model.length * flat.inverse.norm() < 1) continue;
    for (int field = 0; field < form.field_count(); ++field) {
      const double entry = std::pow(form.space.degree(), 3) * flat.measure * flat.inverse.squaredNorm() *
                           form.coefficients(cell, field).front().diffusion.trace() / Dim;
      force[form.unknowns.of(cell)[field * form.space.element().size()]] +=
          machine_epsilon * entry * form.scales[field];
    }
  }
  if (force.isZero(0)) return false;
  const Vector response = solver.solve_inside(force);
  for (int field = 0; field < form.field_count(); ++field) {
    if (form.part(response, field).cwiseAbs().maxCoeff() > good_part * form.scales[field]) return true;
  }
  return false;
}

}  // namespace ptcfem::detail
