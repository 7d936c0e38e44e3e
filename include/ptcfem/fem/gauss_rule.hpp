#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "ptcfem/fem/orthonormal_basis.hpp"
#include "ptcfem/fem/quadrature.hpp"

namespace ptcfem::detail {

template <int Dim>
using Rule = std::vector<QuadraturePoint<Dim>>;

inline Dual jacobi_polynomial(int degree, double alpha, double beta, double x) {
  std::array<Dual, 2> last{1, 0};
  for (int n = 1; n <= degree; ++n) {
    const JacobiStep step(n, alpha, beta);
    last = {(step.slope * Dual(x, 1) + step.offset) * last[0] - step.memory * last[1], last[0]};
  }
  return last[0];
}

/// The roots in ascending order, by Newton's method on the polynomial over the factors that are known.
inline std::vector<double> jacobi_roots(int degree, double alpha, double beta) {
  constexpr int newton_steps = 12;
  std::vector<double> roots;
  for (int k = 0; k < degree; ++k) {
    double x = -std::cos(std::numbers::pi * (k + 0.5) / degree);
    if (k > 0) x = (x + roots.back()) / 2;
    for (int step = 0; step < newton_steps; ++step) {
      const Dual p = jacobi_polynomial(degree, alpha, beta, x);
      double deflation = 0;
      for (const double root : roots) deflation += 1 / (x - root);
      x -= p.value / (p.derivative - deflation * p.value);
    }
    roots.push_back(x);
  }
  return roots;
}

/// A product of Gauss rules with `count` points each, collapsed onto the simplex. It is exact up to the degree
/// 2·count − 1.
template <int Dim>
Rule<Dim> gauss_rule(int count) {
  if constexpr (Dim == 0) {
    return {{{1}, 1}};
  } else {
    Rule<Dim> rule;
    const Rule<Dim - 1> base = gauss_rule<Dim - 1>(count);
    for (const double x : jacobi_roots(count, Dim - 1, 0)) {
      const double weight = Dim / ((1 - x * x) * std::pow(jacobi_polynomial(count, Dim - 1, 0, x).derivative, 2));
      for (const QuadraturePoint<Dim - 1>& below : base) {
        QuadraturePoint<Dim>& point = rule.emplace_back(QuadraturePoint<Dim>{{}, weight * below.weight});
        for (int i = 0; i < Dim; ++i) point.barycentric[i] = (1 - x) / 2 * below.barycentric[i];
        point.barycentric[Dim] = (1 + x) / 2;
      }
    }
    return rule;
  }
}

/// Lobatto's rule ascends from end to end, and is exact up to the degree 2·count − 3.
inline Rule<1> lobatto_rule(int count) {
  std::vector<double> points = jacobi_roots(count - 2, 1, 1);
  points.insert(points.begin(), -1);
  points.push_back(1);
  Rule<1> rule;
  for (const double x : points)
    rule.push_back({{(1 - x) / 2, (1 + x) / 2},
                    1 / (count * (count - 1) * std::pow(jacobi_polynomial(count - 1, 0, 0, x).value, 2))});
  return rule;
}

/// A rule on the side opposite a corner, with weights that are fractions of that side.
template <int Dim>
Rule<Dim> on_side(const Rule<Dim - 1>& rule, int side) {
  Rule<Dim> placed;
  for (const auto& [barycentric, weight] : rule) {
    placed.push_back({{}, weight});
    for (int i = 0; i < Dim; ++i) placed.back().barycentric[i < side ? i : i + 1] = barycentric[i];
  }
  return placed;
}

}  // namespace ptcfem::detail
