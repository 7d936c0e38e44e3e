#pragma once

#include <algorithm>

#include "ptcfem/branch/pencil.hpp"
#include "ptcfem/fem/p1_problem.hpp"
#include "ptcfem/linear/cholesky_solver.hpp"

namespace ptcfem::detail {

/// The pencil of linear elements.
template <int Dim>
class P1Pencil final : public Pencil {
 public:
  explicit P1Pencil(const P1Problem<Dim>& problem) : space_(problem.space), linearisation_(problem.linearisation) {
    const SymmetricMatrix mass = mass_matrix(space_);
    is_fixed_.assign(space_.fixed.begin(), space_.fixed.end());
    mass_ = {space_.topology.graph, mass.diagonal, mass.off_diagonal, space_.fixed};
    jacobian_ = shifted_ = mass_;
    decouple_fixed(mass_, 0);
    update();
    solver_.set_mesh(space_.topology.graph);
  }

  void update() override {
    jacobian_.diagonal = space_.stiffness.diagonal + linearisation_.reaction.diagonal;
    jacobian_.off_diagonal = space_.stiffness.off_diagonal + linearisation_.reaction.off_diagonal;
    decouple_fixed(jacobian_, 1);
    rate_ = linearisation_.rate;
    clear_fixed(rate_);
    lowest_ = -space_.diffusion_rate;
    for (Index i = 0; i < size(); ++i) {
      if (mass_.diagonal[i] > 0) lowest_ = std::min(lowest_, -0.6 * linearisation_.growth[i] / mass_.diagonal[i]);
    }
  }

  bool factorize(double shift) override {
    shifted_.diagonal = jacobian_.diagonal - shift * mass_.diagonal;
    shifted_.off_diagonal = jacobian_.off_diagonal - shift * mass_.off_diagonal;
    return solver_.factorize(shifted_, Definiteness::any);
  }

  [[nodiscard]] Index count_below() const override { return solver_.negative_eigenvalues(); }

  [[nodiscard]] Vector solve(Vector load) override {
    clear_fixed(load);
    solver_.substitute(load);
    return load;
  }

  [[nodiscard]] Vector jacobian_times(const Vector& v) const override { return times(jacobian_, v); }
  [[nodiscard]] Vector mass_times(const Vector& v) const override { return times(mass_, v); }

 private:
  static Vector times(const SymmetricMatrix& matrix, const Vector& v) {
    Vector product(v.size());
    multiply(matrix, v, product);
    return product;
  }

  static void decouple_fixed(SymmetricMatrix& matrix, double diagonal) {
    const EdgeGraph& graph = *matrix.graph;
    for (Index i = 0; i < graph.vertex_count(); ++i) {
      if (matrix.fixed[i] != 0) matrix.diagonal[i] = diagonal;
      for (Index e = graph.first[i]; e < graph.first[i + 1]; ++e) {
        if (matrix.fixed[i] != 0 || matrix.fixed[graph.head[e]] != 0) matrix.off_diagonal[e] = 0;
      }
    }
  }

  const Space<Dim>& space_;
  const Linearisation& linearisation_;
  SymmetricMatrix jacobian_;
  SymmetricMatrix mass_;
  SymmetricMatrix shifted_;
  CholeskySolver solver_;
};

}  // namespace ptcfem::detail
