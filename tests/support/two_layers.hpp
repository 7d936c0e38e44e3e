#pragma once

#include <cmath>

#include "support/true_error.hpp"

namespace testing {

/// The interval or the square of the given side, with so many cells along it.
template <int Dim>
ptcfem::Mesh<Dim> unit_domain(int cells = 2, double side = 1) {
  if constexpr (Dim == 1) {
    return ptcfem::interval(0, side, cells);
  } else {
    return ptcfem::rectangle({0, 0}, {side, side}, cells);
  }
}

/// The solution of −εu″ = 1 − u on (0, 1) that vanishes at both ends, and in 2D its product with itself.
struct TwoLayers {
  double eps;

  [[nodiscard]] Truth<1> operator()(const ptcfem::Point<1>& x) const {
    const double width = std::sqrt(eps);
    const double left = std::exp(-x[0] / width) / (1 + std::exp(-1 / width));
    const double right = std::exp((x[0] - 1) / width) / (1 + std::exp(-1 / width));
    return {1 - left - right, ptcfem::Point<1>((left - right) / width), eps, 1};
  }

  [[nodiscard]] Truth<2> operator()(const ptcfem::Point<2>& x) const {
    const Truth<1> a = (*this)(ptcfem::Point<1>(x[0]));
    const Truth<1> b = (*this)(ptcfem::Point<1>(x[1]));
    return {a.value * b.value, {a.gradient[0] * b.value, a.value * b.gradient[0]}, eps, 2};
  }

  [[nodiscard]] ptcfem::Problem<1> problem(const ptcfem::Mesh<1>& mesh) const {
    return {mesh, eps, [](auto u) { return 1 - u; }};
  }

  [[nodiscard]] ptcfem::Problem<2> problem(const ptcfem::Mesh<2>& mesh) const {
    return {mesh, eps, [*this](const ptcfem::Point<2>& x, auto u) {
              return (*this)(ptcfem::Point<1>(x[0])).value + (*this)(ptcfem::Point<1>(x[1])).value - 2 * u;
            }};
  }
};

}  // namespace testing
