#pragma once

#include <Eigen/LU>
#include <cmath>

#include "ptcfem/ptcfem.hpp"

namespace testing {

/// A closed form at one point, with the coefficients of the norm there.
template <int Dim>
struct Truth {
  double value;
  ptcfem::Point<Dim> gradient;
  double eps;
  double absorption;  // max(−f′, 0)
};

struct Norms {
  double error = 0;     // (∫ε|∇e|² + c·e²)^(1/2)
  double gradient = 0;  // ‖√ε ∇u‖

  [[nodiscard]] double relative() const { return error / gradient; }
};

/// Integrates over each cell by a composite two-point Gauss rule, collapsed onto triangles.
template <int Dim, class Exact>
Norms true_error(const ptcfem::Solution<Dim>& solution, const Exact& exact, int panels = Dim == 1 ? 16 : 2) {
  const auto node = [&](int i) { return (std::floor(i / 2.0) + 0.5 + (i % 2 - 0.5) / std::sqrt(3.0)) / panels; };
  const auto& x = solution.mesh().vertices();
  const auto& u = solution.values();
  Norms squares;
  for (const auto& cell : solution.mesh().cells()) {
    Eigen::Matrix<double, Dim, Dim> sides;
    ptcfem::Point<Dim> rises;
    for (int i = 0; i < Dim; ++i) {
      sides.col(i) = x[cell[i + 1]] - x[cell[0]];
      rises[i] = u[cell[i + 1]] - u[cell[0]];
    }
    const ptcfem::Point<Dim> gradient = sides.inverse().transpose() * rises;
    const auto add = [&](const ptcfem::Point<Dim>& local, double weight) {
      const ptcfem::Point<Dim> at = x[cell[0]] + sides * local;
      const Truth<Dim> truth = exact(at);
      weight *= std::abs(sides.determinant()) * std::pow(at[0], solution.radial_power());
      squares.error += weight * (truth.eps * (gradient - truth.gradient).squaredNorm() +
                                 truth.absorption * std::pow(u[cell[0]] + rises.dot(local) - truth.value, 2));
      squares.gradient += weight * truth.eps * truth.gradient.squaredNorm();
    };
    for (int i = 0; i < 2 * panels; ++i) {
      if constexpr (Dim == 1) {
        add(ptcfem::Point<1>(node(i)), 0.5 / panels);
      } else {
        for (int j = 0; j < 2 * panels; ++j)
          add({node(i), node(j) * (1 - node(i))}, (1 - node(i)) * 0.25 / panels / panels);
      }
    }
  }
  return {std::sqrt(squares.error), std::sqrt(squares.gradient)};
}

}  // namespace testing
