#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/fem/weak_form.hpp"

namespace ptcfem::detail {

/// The flux ∫J·n of a field through some facet pieces.
///
/// On a Dirichlet boundary it is minus the residual of a test function ψ that is 1 there, which converges twice as fast
/// as J itself, and balances the sources. Where that boundary meets another Dirichlet boundary, ψ is ½, and the sides
/// on which it differs from what it should be are integrated directly.
template <int Dim>
class BoundaryFlux {
 public:
  BoundaryFlux(const WeakForm<Dim>& form, int field, std::vector<Index> pieces)
      : test_function(Vector::Zero(form.unknowns.size())), field_(field), pieces_(std::move(pieces)) {
    Vector sides = test_function;
    for_sides(form, [&](Index cell, int side, const BoundaryCondition<Dim>& condition, bool is_inside) {
      for (int i = 0; condition.fixes_value && i < form.space.element().size(); ++i) {
        if (!form.space.element().is_on_side(i, side)) continue;
        test_function[unknown(form, cell, i)] += is_inside ? 1 : 0;
        sides[unknown(form, cell, i)] += 1;
      }
    });
    test_function.array() /= sides.array().max(1);
    form.unknowns.share(test_function);
  }

  /// Each cell's share, for a form that is linearised at the values. ψ is given in its space. If there is a
  /// `derivative`, that of the flux by each unknown is added to it.
  [[nodiscard]] Vector by_cell(const WeakForm<Dim>& form, const Vector& values, const Vector& psi,
                               Vector* derivative = nullptr) const {
    Vector shares = Vector::Zero(form.cell_count());
    CellAssembler<Dim> own = form.assembler();
    const int size = form.unknowns.local_size();
    Dense matrix;
    Vector residual(size);
    const auto add = [&](Index cell, const Vector& test, const double* residuals) {
      for (int i = 0; i < size; ++i) shares[cell] -= test[i] * residuals[i];
      if (derivative == nullptr) return;
      residual.setZero();
      add_rows(residual.data(), test.data(), matrix);
      for (int i = 0; i < size; ++i) (*derivative)[form.unknowns.of(cell)[i]] += residual[i];
    };
    const auto local = [&](Index cell) {
      return tabulate(size, [&](Index i) { return psi[form.unknowns.of(cell)[i]]; });
    };

    for (Index cell = 0; cell < form.cell_count(); ++cell) {
      const auto unknowns = form.unknowns.of(cell);
      if (std::all_of(unknowns.begin(), unknowns.end(), [&](Index k) { return psi[k] == 0; })) continue;
      if (derivative != nullptr) form.add_matrix(own, cell, matrix.setZero(size, size), Symmetry::general);
      add(cell, local(cell), rows_of(form.cell_residuals)[cell]);
    }
    for_sides(form, [&](Index cell, int side, const BoundaryCondition<Dim>& condition, bool is_inside) {
      Vector test = Vector::Zero(size);
      for (int i = 0; i < form.space.element().size(); ++i) {
        const double wanted = (is_inside ? 1 : 0) - (condition.fixes_value ? psi[unknown(form, cell, i)] : 0);
        if (form.space.element().is_on_side(i, side) && std::abs(wanted) > 1e-12)
          test[field_ * form.space.element().size() + i] = -wanted;
      }
      if (test.isZero(0)) return;
      own.place(cell, side);
      own.load(values, form.scales);
      if (condition.fixes_value || form.model.system.is_periodic(form.space.mesh().facet(cell, side)->piece)) {
        own.integrand.add_normal_flux(field_, form.space.mesh().piece(cell),
                                      [&](int q) { return own.point(q).normal(side).normalized(); });
      } else {
        own.integrand.add_source(field_, condition.flux);
      }
      own.add_residual(residual.setZero().data());
      if (derivative != nullptr) own.add_matrix(matrix.setZero(size, size), Symmetry::general);
      add(cell, test, residual.data());
    });
    return shares;
  }

  /// The flux that a change of u by its own size would drive through a layer, or across the domain.
  [[nodiscard]] double conducted(const WeakForm<Dim>& form, const Vector& values) const {
    double sum = 0;
    CellAssembler<Dim> own = form.assembler();
    for_sides(form, [&](Index cell, int side, const BoundaryCondition<Dim>& condition, bool is_inside) {
      if (!is_inside || !condition.fixes_value) return;
      const FieldCoefficients<Dim>& at = form.coefficients(cell, field_).front();
      const double diffusion = at.diffusion.trace() / Dim;
      own.place(cell, side);
      own.load(values, form.scales);
      sum += (diffusion / form.model.length + std::sqrt(diffusion * std::abs(at.slope))) *
             own.integrand.arguments.row(field_ * (1 + Dim)).cwiseAbs().dot(own.weights);
    });
    return sum;
  }

  Vector test_function;

 private:
  [[nodiscard]] Index unknown(const WeakForm<Dim>& form, Index cell, int node) const {
    return form.unknowns.of(cell)[field_ * form.space.element().size() + node];
  }

  template <class Visit>
  void for_sides(const WeakForm<Dim>& form, const Visit& visit) const {
    const CurvedMesh<Dim>& mesh = form.space.mesh();
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      for (int side = 0; side <= Dim; ++side) {
        if (const BoundaryCondition<Dim>* condition = form.model.condition(mesh, cell, side, field_))
          visit(cell, side, *condition, std::count(pieces_.begin(), pieces_.end(), mesh.facet(cell, side)->piece) > 0);
      }
    }
  }

  int field_;
  std::vector<Index> pieces_;
};

}  // namespace ptcfem::detail
