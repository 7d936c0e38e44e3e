#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>

#include "ptcfem/linear/conjugate_directions.hpp"
#include "ptcfem/linear/hierarchy.hpp"
#include "ptcfem/linear/multiply.hpp"
#include "ptcfem/linear/stopping_rule.hpp"

namespace ptcfem::detail {

/// Conjugate gradients from x = 0, preconditioned by a V-cycle B, for the matrices of one mesh.
class ConjugateGradients {
 public:
  enum class Outcome { converged, negative_curvature, stalled };

  explicit ConjugateGradients(const EdgeGraph& graph) : size_(graph.vertex_count()), schedule_(graph) {}

  /// A vector that is free until the next solve.
  Eigen::VectorXd& scratch() { return provide(scratch_); }
  [[nodiscard]] int iterations() const { return iterations_; }
  [[nodiscard]] double relative_error() const { return relative_error_; }

  void set_matrix(const SymmetricMatrix& matrix, Definiteness definiteness) {
    matrix_ = &matrix;
    positive_ = definiteness == Definiteness::positive;
    soft_modes_.set_matrix(matrix, schedule_, provide(krylov_.direction), provide(scratch_));
  }

  Outcome solve(Hierarchy& hierarchy, const Eigen::VectorXd& right_side, Eigen::VectorXd& x, double tolerance) {
    const std::array work_space{&krylov_.residual, &krylov_.direction, &krylov_.work, &scratch_};
    for (Eigen::VectorXd* vector : work_space) provide(*vector);
    const Outcome outcome = iterate(hierarchy, right_side, x, tolerance);
    if (size_ > largest_kept_work_space) {
      for (Eigen::VectorXd* vector : work_space) vector->resize(0);
    }
    return outcome;
  }

 private:
  static constexpr int most_iterations = 150;

  Eigen::VectorXd& provide(Eigen::VectorXd& vector) const {
    if (vector.size() != size_) vector = large_vector(size_);
    return vector;
  }

  Outcome iterate(Hierarchy& hierarchy, const Eigen::VectorXd& right_side, Eigen::VectorXd& x, double tolerance) {
    const double unit = start(right_side, x);
    const int sweeps = tolerance < 1e-3 ? 3 : 1;  // a long way is safer in fewer, stronger cycles
    StoppingRule rule(tolerance, positive_ ? 1 : 2);
    const auto apply_matrix = [&](const Vector& v, Vector& image) { multiply(schedule_, *matrix_, v, image); };
    while (iterations_ < most_iterations) {
      hierarchy.cycle(sweeps, krylov_.residual, krylov_.work, scratch_);
      const double product = dot(krylov_.residual, krylov_.work);
      if (product == 0) return (krylov_.residual.array() == 0).all() ? Outcome::converged : Outcome::stalled;
      const double hidden = soft_modes_.hidden_energy(krylov_.work, std::abs(product));
      ++iterations_;
      const double curvature = krylov_.turn(product, apply_matrix);
      const double step = product / curvature;
      if (positive_ && (curvature < 0 || product < 0)) return Outcome::negative_curvature;
      if (!std::isfinite(step)) return Outcome::stalled;
      krylov_.advance(step, x, unit);
      if (rule.is_met(std::abs(step * product), hidden)) {
        relative_error_ = rule.relative_error();
        return std::isfinite(x.sum()) ? Outcome::converged : Outcome::stalled;
      }
    }
    return Outcome::stalled;
  }

  /// Returns the unit of the residual, a power of two that keeps its square within range.
  double start(const Eigen::VectorXd& right_side, Eigen::VectorXd& x) {
    iterations_ = 0;
    relative_error_ = krylov_.last_product = 0;
    const double largest = parallel_max(size_, [&](Index v) { return std::abs(right_side[v]); });
    const double unit = std::ldexp(1.0, std::clamp(std::ilogb(largest), -1000, 1000));
    parallel_for(size_, [&, scale = 1 / unit](Index v) {
      krylov_.residual[v] = scale * right_side[v];
      x[v] = 0;
    });
    return unit;
  }

  Index size_;
  EntrySchedule schedule_;
  const SymmetricMatrix* matrix_ = nullptr;
  bool positive_ = true;
  SoftModeGuard soft_modes_;
  ConjugateDirections krylov_;
  Eigen::VectorXd scratch_;  // of the V-cycle
  int iterations_ = 0;
  double relative_error_ = 0;
};

}  // namespace ptcfem::detail
