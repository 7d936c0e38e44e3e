#pragma once

#include <algorithm>
#include <cmath>

#include "ptcfem/fem/linearisation.hpp"
#include "ptcfem/linear/cholesky_solver.hpp"

namespace ptcfem::detail {

/// The matrices J = −F′(u) and M = ∫φᵢφⱼ of one mesh, and factorisations of J − σM. All act on vectors that vanish at
/// the Dirichlet vertices.
class Pencil {
 public:
  template <int Dim>
  Pencil(const Space<Dim>& space, const Linearisation& linearisation) {
    const EdgeMatrix mass = mass_matrix(space);
    mass_ = {space.topology.graph, mass.diagonal, mass.off_diagonal, space.fixed};
    jacobian_ = shifted_ = mass_;
    clear_fixed(mass_, 0);
    update(space, linearisation);
    solver_.set_mesh(space.topology.graph);
  }
  Pencil(const Pencil&) = delete;
  Pencil& operator=(const Pencil&) = delete;
  ~Pencil() = default;

  /// Takes J from another iterate. The factorisation stays as it is.
  template <int Dim>
  void update(const Space<Dim>& space, const Linearisation& linearisation) {
    jacobian_.diagonal = space.stiffness.diagonal + linearisation.reaction.diagonal;
    jacobian_.off_diagonal = space.stiffness.off_diagonal + linearisation.reaction.off_diagonal;
    clear_fixed(jacobian_, 1);
    rate_ = linearisation.rate;
    clear_fixed(rate_);
    lowest_ = -space.diffusion_rate;
    for (Index i = 0; i < size(); ++i) {
      if (mass_.diagonal[i] > 0) lowest_ = std::min(lowest_, -0.6 * linearisation.growth[i] / mass_.diagonal[i]);
    }
  }

  /// Factorises J − σM. False if the elimination meets a zero.
  bool factorize(double shift) {
    shifted_.diagonal = jacobian_.diagonal - shift * mass_.diagonal;
    shifted_.off_diagonal = jacobian_.off_diagonal - shift * mass_.off_diagonal;
    return solver_.factorize(shifted_, Definiteness::any);
  }

  /// The number of eigenvalues below the last shift.
  [[nodiscard]] Index count_below() const { return solver_.negative_eigenvalues(); }

  /// The number of negative eigenvalues.
  Index count_negative() {
    if (!factorize(0)) factorize(1e-9 * lowest_);
    return count_below();
  }

  /// (J − σM)⁻¹·load.
  [[nodiscard]] Vector solve(Vector load) {
    clear_fixed(load);
    solver_.substitute(load);
    return load;
  }

  [[nodiscard]] Vector jacobian_times(const Vector& v) const { return times(jacobian_, v); }
  [[nodiscard]] Vector mass_times(const Vector& v) const { return times(mass_, v); }
  /// The size of the terms that the eigenvalue of a normalised mode is the sum of.
  [[nodiscard]] double scale_of(const Vector& mode, double value) const {
    return std::abs(value) + weighted_square(rate_, mode);
  }
  /// A guess at a lower bound of the spectrum; negative.
  [[nodiscard]] double lowest() const { return lowest_; }
  [[nodiscard]] Index size() const { return size_of(mass_.diagonal); }

  void clear_fixed(Vector& v) const {
    for (Index i = 0; i < size(); ++i) v[i] = mass_.fixed[i] != 0 ? 0 : v[i];
  }

 private:
  static Vector times(const SymmetricMatrix& matrix, const Vector& v) {
    Vector product(v.size());
    multiply(matrix, v, product);
    return product;
  }

  static void clear_fixed(SymmetricMatrix& matrix, double diagonal) {
    const EdgeGraph& graph = *matrix.graph;
    for (Index i = 0; i < graph.vertex_count(); ++i) {
      if (matrix.fixed[i] != 0) matrix.diagonal[i] = diagonal;
      for (Index e = graph.first[i]; e < graph.first[i + 1]; ++e) {
        if (matrix.fixed[i] != 0 || matrix.fixed[graph.head[e]] != 0) matrix.off_diagonal[e] = 0;
      }
    }
  }

  SymmetricMatrix jacobian_;
  SymmetricMatrix mass_;
  SymmetricMatrix shifted_;
  Vector rate_;
  double lowest_ = 0;
  CholeskySolver solver_;
};

}  // namespace ptcfem::detail
