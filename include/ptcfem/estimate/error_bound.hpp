#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "ptcfem/estimate/facet_lifting.hpp"
#include "ptcfem/estimate/flux_distance.hpp"

namespace ptcfem::detail {

/// An equilibrated flux for a P1 function u, on a mesh of its own. A flux of high degree on few cells is far more exact
/// than u is on many, and its error adds to u's in quadrature.
template <int Dim>
class CoarseFlux {
 public:
  CoarseFlux(const Space<Dim>& space, const Sampler& sampler, const Vector& values, const ExtendedFunction<Dim>& u,
             const std::shared_ptr<const CurvedMesh<Dim>>& mesh, int degree, double expected_error = infinity)
      : space_(space), sampler_(sampler), values_(values), mesh_(mesh), degree_(degree), flux_(equilibrate(u, degree)) {
    has_penalty_ = std::sqrt(flux_.squared_boundary_distances.sum()) > most_boundary_distance * expected_error &&
                   std::isfinite(flux_.squared_boundary_distances.sum());
    if (has_penalty_) {
      flux_.squared_boundary_distances.setZero();
      for (auto& parts : flux_.remainder_parts) parts.on_sides = 0;
    }
    squared_remainders_ = tabulate(mesh->cell_count(), [&](Index c) {
      const auto [by_gradient, by_absorption, on_sides] = flux_.remainder_parts[c];
      return std::pow(std::min(by_gradient, by_absorption / absorption_preference) + on_sides, 2);
    });
    for (const auto& [by_gradient, by_absorption, on_sides] : flux_.remainder_parts) {
      const bool absorbs = by_absorption < absorption_preference * by_gradient;
      remainder_ += Eigen::Array3d(absorbs ? 0 : by_gradient, absorbs ? by_absorption : 0, on_sides).square();
    }
    remainder_ = remainder_.sqrt();
  }

  /// What each cell of the flux's mesh adds to the bound by not following the data.
  [[nodiscard]] const Vector& squared_remainders() const { return squared_remainders_; }

  /// The bound of the residual, from the two distances.
  [[nodiscard]] double residual_bound(double of_flux, double of_potential) const {
    return std::hypot(of_flux + remainder_[0], of_potential + remainder_[1]) + remainder_[2];
  }

  /// The error is the sum of two orthogonal parts: one that the residual drives, and the least lifting of the mismatch
  /// on the Dirichlet boundary.
  [[nodiscard]] ErrorBound bound() const {
    if (!std::isfinite(residual_bound(0, 0))) return {.is_monotone = flux_.is_monotone()};
    ErrorBound result;
    assign_zero(result.squared_indicators, space_.mesh.cell_count());
    const SquaredDistances squares =
        flux_distances(space_, sampler_, values_, MonomialFlux<Dim>(flux_, mesh_->cell_count(), degree_), *mesh_,
                       result.squared_indicators);
    const double lifting = squared_dirichlet_lifting(space_, sampler_, values_, result.squared_indicators);
    const double of_potential = std::sqrt(squares.potential + flux_.squared_boundary_distances.sum());
    result.value = std::hypot(residual_bound(std::sqrt(squares.flux), of_potential), std::sqrt(lifting));
    result.is_monotone = flux_.is_monotone() && !squares.f_rises;
    result.is_proved =
        result.is_monotone && std::isfinite(result.value) && !touches_axis(space_.problem) && !has_penalty_;
    return result;
  }

 private:
  /// The potential's distance is the smaller of the two, so a remainder that is added to it counts for less.
  static constexpr double absorption_preference = 4;

  /// The proof bounds ∫a·e² on a Robin boundary too, which is no part of the tolerance. Where a is a penalty that
  /// stands for Dirichlet data, that term outweighs the error at any size. It is left out then, and the proof with it.
  static constexpr double most_boundary_distance = 1.5;

  EquilibratedFlux<Dim> equilibrate(const ExtendedFunction<Dim>& u, int degree) const {
    std::vector<Index> hosts(mesh_->cell_count());  // of the last point in each cell
    Vector at_vertices(mesh_->vertex_count());
    Corners<Dim> centre;
    centre.fill(1.0 / (Dim + 1));
    std::vector<bool> is_known(mesh_->vertex_count());
    for (Index c = 0, host = 0, hint = 0; c < mesh_->cell_count(); ++c) {
      const CellMap<Dim> map = mesh_->map(c);
      hosts[c] = host = u.find(map(centre).x, host, 0).cell;
      for (int i = 0; i <= Dim; ++i) {
        const Index vertex = mesh_->corners(c)[i];
        Corners<Dim> corner{};
        corner[i] = 1;
        if (!is_known[vertex]) at_vertices[vertex] = u(map(corner).x, hint = host);
        is_known[vertex] = true;
      }
    }
    const LagrangeSpace<Dim> linear(mesh_, 1);
    const auto elsewhere = [&](Index c, const Point<Dim>& x) { return u(x, hosts[c]); };
    return {{space_.problem, space_.conditions, sampler_, linear, at_vertices.data(), elsewhere}, degree};
  }

  const Space<Dim>& space_;
  const Sampler& sampler_;
  const Vector& values_;
  std::shared_ptr<const CurvedMesh<Dim>> mesh_;
  int degree_;
  EquilibratedFlux<Dim> flux_;
  bool has_penalty_ = false;
  Vector squared_remainders_;
  Eigen::Array3d remainder_ = Eigen::Array3d::Zero();  // by gradient, by absorption, on sides
};

}  // namespace ptcfem::detail
