#pragma once

// The true error of a computed solution against a case's closed form, by a quadrature that shares nothing with the
// solver's.

#include <Eigen/Eigenvalues>
#include <utility>

#include "cover.hpp"

namespace manufactured {

struct Verdict {
  double error = 0;     ///< (∫ε|∇e|² + c·e²)^(1/2)
  double gradient = 0;  ///< ‖√ε ∇u‖

  [[nodiscard]] double relative() const { return error / gradient; }
};

/// Halves the patches until two Gauss rules agree. It integrates the error itself, so small errors lose no digits.
template <int Dim>
class Judge {
 public:
  Judge(const Case<Dim>& truth, const ptcfem::Solution<Dim>& u)
      : truth_(truth), u_(u), rules_{gauss(u.degree() + 1), gauss(u.degree() + 2)} {}

  [[nodiscard]] Verdict verdict() const {
    std::vector<Integrals> first;
    Squares sum = Squares::Zero();
    for_patches<Dim>(truth_, u_, [&](const Patch<Dim>& patch) {
      first.push_back(compare(patch, {}));
      sum += first.back().squares;
    });
    const double allowed = (accuracy * sum[0] + noise * noise * sum[1]) / static_cast<double>(first.size());
    sum.setZero();
    auto known = first.begin();
    for_patches<Dim>(truth_, u_, [&](const Patch<Dim>& patch) { sum += refine(patch, {}, *known++, allowed); });
    return {std::sqrt(sum[0]), std::sqrt(sum[1])};
  }

 private:
  using Squares = Eigen::Array2d;           // of a verdict
  using Rule = Eigen::ArrayX2d;             // nodes and weights
  static constexpr double accuracy = 0.02;  // of the coarser rule, whose result is not used
  static constexpr double noise = 1e-12;    // a relative error below it is not worth resolving
  static constexpr double least_size = Dim == 1 ? 0x1p-40 : 0x1p-12;

  /// A part of the unit interval or square.
  struct Box {
    Point<Dim> low = Point<Dim>::Zero();
    double size = 1;

    [[nodiscard]] Point<Dim> at(double s, double t) const { return low + size * Point<2>(s, t).head<Dim>(); }
    [[nodiscard]] Point<Dim> corner(int bits) const { return at(bits & 1, bits >> 1); }
  };

  struct Integrals {
    Squares squares;
    double disagreement;  // of the coarser rule
  };

  /// On (0, 1), from the eigenvalues of the Jacobi matrix.
  static Rule gauss(int count) {
    Eigen::VectorXd beside(count - 1);
    for (int i = 1; i < count; ++i) beside[i - 1] = i / std::sqrt(4.0 * i * i - 1);
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
    solver.computeFromTridiagonal(Eigen::VectorXd::Zero(count), beside);
    Rule rule(count, 2);
    rule << (solver.eigenvalues().array() + 1) / 2, solver.eigenvectors().row(0).transpose().array().square();
    return rule;
  }

  [[nodiscard]] Squares integrate(const Patch<Dim>& patch, const Box& box, const Rule& rule) const {
    Squares sum = Squares::Zero();
    for (int i = 0; i < rule.rows(); ++i) {
      for (int j = 0; j < (Dim == 1 ? 1 : rule.rows()); ++j) {
        const Site<Dim> site = patch(box.at(rule(i, 0), rule(j, 0)));
        const Jet u = evaluate(truth_.solution, site.x);
        const double eps = evaluate(truth_.diffusion, site.x).value;
        const double error =
            eps * (site.gradient - gradient_of<Dim>(u)).squaredNorm() +
            std::max(truth_.sink(Dual(u.value, 1)).derivative, 0.0) * std::pow(site.value - u.value, 2);
        const double weight = site.jacobian * box.size * rule(i, 1) * (Dim == 1 ? 1 : box.size * rule(j, 1));
        sum += weight * (truth_.radial_power > 0 ? std::pow(site.x[0], truth_.radial_power) : 1) *
               Squares(error, eps * gradient_product(u, u));
      }
    }
    return sum;
  }

  [[nodiscard]] Integrals compare(const Patch<Dim>& patch, const Box& box) const {
    const Squares fine = integrate(patch, box, rules_[1]);
    return {fine, std::abs(fine[0] - integrate(patch, box, rules_[0])[0])};
  }

  [[nodiscard]] bool may_hide_peak(const Patch<Dim>& patch, const Box& box) const {
    if (!truth_.peak) return false;
    const Point<Dim> middle = patch(box.at(0.5, 0.5)).x;
    double reach = 0;
    for (int bits = 0; bits < 1 << Dim; ++bits) reach = std::max(reach, (patch(box.corner(bits)).x - middle).norm());
    const double width = truth_.peak->radius;
    return reach > width && (middle - truth_.peak->centre.template head<Dim>()).norm() < reach + 3 * width;
  }

  [[nodiscard]] Squares refine(const Patch<Dim>& patch, const Box& box, const Integrals& found, double allowed) const {
    const bool agree = !(found.disagreement > allowed + accuracy * found.squares[0]);
    if (box.size <= least_size || (agree && !may_hide_peak(patch, box))) return found.squares;
    Squares sum = Squares::Zero();
    for (int bits = 0; bits < 1 << Dim; ++bits) {
      const Box child{Box{box.low, box.size / 2}.corner(bits), box.size / 2};
      sum += refine(patch, child, compare(patch, child), allowed);
    }
    return sum;
  }

  const Case<Dim>& truth_;
  const ptcfem::Solution<Dim>& u_;
  std::array<Rule, 2> rules_;
};

template <int Dim>
Verdict judge(const Case<Dim>& truth, const ptcfem::Solution<Dim>& u) {
  return Judge<Dim>(truth, u).verdict();
}

}  // namespace manufactured
