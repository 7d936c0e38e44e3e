#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/fem/cell_assembler.hpp"

namespace ptcfem::detail {

/// A quadratic form ∫gradient·∇v·K∇v + (absorption·c + growth·P + transport·|b|/L + rate·r + mass)·v² on one field.
struct FormWeights {
  double gradient = 0;
  double absorption = 0;
  double growth = 0;
  double transport = 0;
  double rate = 0;
  double mass = 0;
};

inline constexpr FormWeights error_form{.gradient = 1, .absorption = 1};
inline constexpr FormWeights step_form{.gradient = 1, .rate = 1};

/// How one field's equation depends on that field, at a point. For −∇·(ε∇u) = f, K is ε and the slope is f′.
template <int Dim>
struct FieldCoefficients {
  using Tensor = Eigen::Matrix<double, Dim, Dim>;

  FieldCoefficients() = default;

  FieldCoefficients(const Integrand<Dim>& integrand, int field, int q, double scale, double length) {
    const int row = field * (1 + Dim);
    for (int a = 0; a < Dim; ++a) {
      for (int b = 0; b < Dim; ++b)
        diffusion(a, b) =
            (integrand.slope(row + 1 + a, row + 1 + b, q) + integrand.slope(row + 1 + b, row + 1 + a, q)) / 2;
    }
    slope = -integrand.slope(row, row, q);
    speed = velocity(integrand, field, q).norm();
    rate = std::abs(slope) + (scale > 1e-290 ? std::abs(integrand.values(row, q)) / scale : 0) + speed / length;
  }

  /// b of the convection term b·∇u that the source and the flux amount to.
  static Point<Dim> velocity(const Integrand<Dim>& integrand, int field, int q) {
    const int row = field * (1 + Dim);
    Point<Dim> b;
    for (int a = 0; a < Dim; ++a) b[a] = integrand.slope(row, row + 1 + a, q) - integrand.slope(row + 1 + a, row, q);
    return b;
  }

  [[nodiscard]] bool is_elliptic() const { return diffusion(0, 0) > 0 && diffusion.determinant() > 0; }

  [[nodiscard]] double rate_of_diffusion(double length) const { return diffusion.trace() / (Dim * length * length); }

  /// The factor of v² in a form.
  [[nodiscard]] double reaction(const FormWeights& form, double length) const {
    return form.absorption * std::max(-slope, 0.0) + form.growth * std::max(slope, 0.0) +
           form.transport * speed / length + form.rate * rate + form.mass;
  }

  Tensor diffusion;  ///< K, the symmetric part of ∂J/∂∇u
  double slope;      ///< ∂f/∂u = P − c
  double speed;      ///< |b|
  double rate;       ///< r = |∂f/∂u| + |f|/max|u| + |b|/L + K/L²: how fast u may change
};

/// ∫∇u·K∇u and ∫r·u² of a field.
struct FieldSize {
  double squared_gradient = 0;
  double squared_value = 0;
};

/// What the coefficients of a field show in some part of the domain.
struct FieldSurvey {
  FieldSize size;
  bool rises = false;
  bool has_flow = false;
  bool is_degenerate = false;  ///< K is not positive somewhere

  void operator+=(const FieldSurvey& other) {
    size.squared_gradient += other.size.squared_gradient;
    size.squared_value += other.size.squared_value;
    rises |= other.rises;
    has_flow |= other.has_flow;
    is_degenerate |= other.is_degenerate;
  }
};

/// The diffusion that keeps linear elements free of wiggles where the flow across a cell outruns the true diffusion: a
/// conductance along each edge, which makes up what the cell's matrix would have of positive entries.
template <int Dim>
Eigen::Matrix<double, Dim, Dim> upwind_diffusion(const CellAssembler<Dim>& cell, const CellMap<Dim>& map, int field) {
  Eigen::Matrix<double, Dim, Dim> sum = Eigen::Matrix<double, Dim, Dim>::Zero();
  const auto hat_gradient = [&](int corner) -> Point<Dim> {
    return -map.flat().normal(corner) / (Dim * map.flat().measure);
  };
  for (int e = 0; e < edges_per_cell<Dim>; ++e) {
    const auto [i, j] = edge_corners<Dim>(e);
    double conductance = 0;
    for (int q = 0; q < cell.count(); ++q) {
      const Point<Dim> velocity = FieldCoefficients<Dim>::velocity(cell.integrand, field, q);
      const double drift = std::max(std::abs(velocity.dot(hat_gradient(i))), std::abs(velocity.dot(hat_gradient(j))));
      const double own =
          -hat_gradient(i).dot(FieldCoefficients<Dim>(cell.integrand, field, q, 0, 1).diffusion * hat_gradient(j));
      conductance = std::max(conductance, drift / (Dim + 1) - std::max(own, 0.0));
    }
    Corners<Dim> step{};
    step[j] = 1;
    step[i] = -1;
    const Point<Dim> edge = map.flat().jacobian * Eigen::Map<const Point<Dim>>(&step[1]);
    sum += conductance * edge * edge.transpose();
  }
  return sum;
}

}  // namespace ptcfem::detail
