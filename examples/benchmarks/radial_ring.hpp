#pragma once

// The ring as a function of the radius. The energy hardly sees a layer that is displaced; this does.

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "problems.hpp"

namespace benchmark {

/// Newton's method on finite differences of 1/500 of the layer's width, with no part of ptcfem.
class RadialRing {
 public:
  explicit RadialRing(double eps)
      : eps_(eps), step_(std::sqrt(eps) / 500), first_(0.5 - 30 * std::sqrt(eps)), u_(count) {
    const double centre = 0.5 - 2 * std::sqrt(2 * eps);  // where the tilt balances the curvature
    for (int i = 0; i < count; ++i) u_[i] = -std::tanh((radius(i) - centre) / std::sqrt(2 * eps));
    for (int round = 0; newton_step() > 1e-7; ++round) {
      if (round == 50) throw std::runtime_error("the radial ring does not converge");
    }
  }

  /// (∫ε|∇e|² + max(−f′, 0)·e²)^(1/2), where e is the distance of a solution on the square from this one.
  [[nodiscard]] double distance(const ptcfem::Solution<2>& solution) const {
    namespace detail = ptcfem::detail;
    double sum = 0;
    for (ptcfem::Index c = 0; c < solution.mesh().cell_count(); ++c) {
      const detail::Simplex<2> cell(solution.mesh(), c);
      const auto values = detail::gather(solution.values(), solution.mesh().cells()[c]);
      for (const auto& [barycentric, weight] : detail::accurate_rule<2>()) {
        const ptcfem::Point<2> x = detail::interpolate(cell.corners, barycentric);
        const double place = std::clamp((x.norm() - first_) / step_, 0.0, count - 1.001);
        const auto i = static_cast<int>(place);
        const double rise = u_[i + 1] - u_[i];
        const double u = u_[i] + (place - i) * rise;
        sum += weight * cell.measure *
               (eps_ * (cell.gradient(values) - rise / step_ * x.normalized()).squaredNorm() +
                std::max(-slope(x.norm(), u), 0.0) * std::pow(detail::interpolate(values, barycentric) - u, 2));
      }
    }
    return std::sqrt(sum);
  }

 private:
  static constexpr int count = 30'000;

  [[nodiscard]] double radius(double i) const { return first_ + i * step_; }
  static double slope(double r, double u) { return 1 - 3 * u * u + 2 * u * tilt({r, 0}); }

  double newton_step() {
    Eigen::SparseMatrix<double> jacobian(count, count);
    jacobian.reserve(Eigen::VectorXi::Constant(count, 2));
    Eigen::VectorXd residual(count);
    for (int i = 0; i < count; ++i) {
      const double r = radius(i);
      const double inner = i > 0 ? eps_ * radius(i - 0.5) / (step_ * step_) : 0;
      const double outer = i + 1 < count ? eps_ * radius(i + 0.5) / (step_ * step_) : 0;
      residual[i] = r * (1 - u_[i] * u_[i]) * (u_[i] - tilt({r, 0})) + inner * (u_[std::max(i - 1, 0)] - u_[i]) +
                    outer * (u_[std::min(i + 1, count - 1)] - u_[i]);
      jacobian.insert(i, i) = inner + outer - r * slope(r, u_[i]);
      if (i + 1 < count) jacobian.insert(i + 1, i) = -outer;
    }
    const Eigen::VectorXd change = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(jacobian).solve(residual);
    const double size = change.lpNorm<Eigen::Infinity>();
    u_ += change * std::min(1.0, 0.02 / size);
    return size;
  }

  double eps_;
  double step_;
  double first_;  // radius
  Eigen::VectorXd u_;
};

}  // namespace benchmark
