#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "ptcfem/estimate/singular_terms.hpp"
#include "ptcfem/fem/lagrange_function.hpp"
#include "ptcfem/fem/weak_form_solver.hpp"

namespace ptcfem::detail {

/// The relative error that rounding leaves in the values of a solution.
inline constexpr double rounding_of_values = 8 * machine_epsilon;

/// One Newton step from a solution of degree p in the space of degree p + 1. Its change is the estimate of the error.
template <int Dim>
class Enrichment {
 public:
  /// The form is linearised at the values. While the Dirichlet values are on their ramp, they stay as they are.
  Enrichment(const WeakForm<Dim>& coarse_form, const Vector& coarse_values, bool is_ramping = false)
      : coarse(coarse_form),
        fine(coarse.model, {coarse.space.shared_mesh(), coarse.space.degree() + added_degrees(coarse)},
             coarse.scheme == Scheme::galerkin ? Scheme::galerkin : Scheme::upwind),
        solver(fine),
        raising_(coarse.space.element().at_nodes_of(fine.space.element())),
        lowering_(fine.space.element().at_nodes_of(coarse.space.element())) {
    start = raised(coarse_values);
    error = -start;
    for (const auto& [unknown, value] : fine.unknowns.fixed_values())
      start[unknown] = is_ramping ? start[unknown] : value;
    fine.unknowns.share(start);
    error += start;
    for (const auto& diffusion : coarse.upwinding)
      fine.upwinding.emplace_back(diffusion / 2);  // nodes are half as far apart
    fine.diffusion_factor = coarse.diffusion_factor;
    fine.linearise(start);
    if (coarse.scheme == Scheme::galerkin && coarse.diffusion_factor == 1) singular_terms.emplace(coarse, fine, start);
    // While layers are unresolved, a tangent of f says little, and pseudo-time keeps the step in bounds.
    const bool is_solved =
        fine.residual.allFinite() && solver.factorize({.rate = coarse.scheme == Scheme::galerkin ? 0.0 : 1.0});
    if (is_solved) error += solver.solve_inside(fine.residual);
    is_finite = is_solved && error.allFinite();
    surplus = error - raised(lowered(error));
    jump = find_jump();
  }
  Enrichment(const Enrichment&) = delete;
  Enrichment& operator=(const Enrichment&) = delete;
  ~Enrichment() = default;

  /// The same function at the nodes of degree p + 1, and the interpolant of degree p of such a function.
  [[nodiscard]] Vector raised(const Vector& v) const { return convert(coarse, fine, raising_, v); }
  [[nodiscard]] Vector lowered(const Vector& v) const { return convert(fine, coarse, lowering_, v); }

  /// Whether the Dirichlet data jump. The energy is then infinite, and polynomials overshoot however fine the mesh.
  [[nodiscard]] bool has_jumping_data() const { return jump.has_value(); }

  /// What each cell and each field add to the error of a linear functional, by the dual weighted residual. With the
  /// adjoint solution z and its interpolant Iz, that error is R⁺(z − Iz) + (R⁺ − R)(Iz) + R(Iz). The middle term holds
  /// the errors of quadrature and of the Dirichlet data, and the last, which is returned apart, that of the iteration.
  struct Attribution {
    Dense by_cell;
    double iteration = 0;
    double gross = 0;  ///< the size of the terms that the functional depends on
  };

  [[nodiscard]] Attribution attribute(const Vector& functional) {
    const Vector adjoint = solver.solve_adjoint(functional);
    const Vector low = lowered(adjoint);
    const Vector smooth = raised(low);
    Attribution found{Dense::Zero(fine.cell_count(), fine.field_count()), dot(low, coarse.residual)};
    fine.space.for_cells([&](Index cell) {
      const auto add = [&](const WeakForm<Dim>& form, const auto& term) {
        const std::span<const Index> unknowns = form.unknowns.of(cell);
        for (int i = 0; i < form.unknowns.local_size(); ++i) {
          const int field = std::min(i / form.space.element().size(), form.field_count() - 1);
          found.by_cell(cell, field) += term(unknowns[i], form.cell_residuals(cell, i));
        }
      };
      add(fine, [&](Index k, double own) {
        return (adjoint[k] - smooth[k]) * fine.residual[k] / fine.unknowns.multiplicity(k) + smooth[k] * own;
      });
      add(coarse, [&](Index k, double own) { return -low[k] * own; });
    });
    for (Index cell = 0; cell < coarse.cell_count(); ++cell) {
      double sum = 0;
      for (int i = 0; i < coarse.unknowns.local_size(); ++i)
        sum += low[coarse.unknowns.of(cell)[i]] * coarse.cell_residuals(cell, i);
      found.gross += std::abs(sum);
    }
    return found;
  }

  const WeakForm<Dim>& coarse;
  WeakForm<Dim> fine;  ///< linearised at `start`
  WeakFormSolver<Dim> solver;
  Vector start;  ///< the solution, with the Dirichlet values of degree p + 1
  Vector error;
  Vector surplus;                  ///< the part of it that degree p cannot hold, which shows where it is made
  std::optional<Point<Dim>> jump;  ///< of the Dirichlet data
  std::optional<SingularTerms<Dim>> singular_terms;
  bool is_finite = false;

 private:
  /// On an interval u may be even or odd, and then every other degree adds nothing. No triangle has that symmetry.
  static int added_degrees(const WeakForm<Dim>& form) { return Dim == 1 && form.scheme == Scheme::galerkin ? 2 : 1; }

  [[nodiscard]] std::optional<Point<Dim>> find_jump() const {
    constexpr double tiny_cell = 1e-6;   // of the domain
    constexpr double least_jump = 1e-3;  // of max |u|
    for (Index cell = 0; cell < fine.cell_count(); ++cell) {
      if (fine.space.mesh().map(cell).flat().jacobian.norm() > tiny_cell * fine.model.length) continue;
      for (const Index k : fine.unknowns.of(cell)) {
        if (fine.unknowns.is_fixed(k) && std::abs(error[k]) > least_jump * fine.scales[k / fine.space.size()])
          return fine.space.mesh().map(cell)(fine.space.element().nodes[0]).x;
      }
    }
    return std::nullopt;
  }

  static Vector convert(const WeakForm<Dim>& from, const WeakForm<Dim>& to, const Dense& table, const Vector& v) {
    Vector result(to.unknowns.size());
    const int constants = from.model.system.constant_count();
    result.tail(constants) = v.tail(constants);
    for (int field = 0; field < from.field_count(); ++field) {
      const Index vertices = from.space.mesh().vertex_count();
      result.segment(field * to.space.size(), vertices) = from.part(v, field).head(vertices);
      to.space.for_cells([&](Index cell) {
        BasisValues<Dim> local = from.space.gather(from.part(v, field).data(), cell);
        BasisValues<Dim> converted;
        std::fill_n(converted.begin(), table.cols(), 0.0);
        const double level = local[0];
        for (int i = 0; i < table.rows(); ++i) local[i] -= level;
        add_rows(converted.data(), local.data(), table);
        for (int i = Dim + 1; i < table.cols(); ++i) {
          if (to.space.owns(cell, i)) result[field * to.space.size() + to.space.nodes(cell)[i]] = level + converted[i];
        }
      });
    }
    return result;
  }

  Dense raising_;
  Dense lowering_;
};

}  // namespace ptcfem::detail
