#pragma once

#include <Eigen/Core>

#include "ptcfem/step/iteration.hpp"

namespace ptcfem {

/// What estimators and refinement policies see of a run after a step. It is valid during their call.
template <int Dim>
requires Dimension<Dim>
class Iterate {
 public:
  /// A view of the library's state.
  explicit Iterate(detail::Iteration<Dim>& iteration) : iteration_(&iteration) {}

  /// The current mesh.
  [[nodiscard]] const Mesh<Dim>& mesh() const { return iteration_->space.mesh; }
  /// The nodal values after the step.
  [[nodiscard]] const Eigen::VectorXd& values() const { return iteration_->values; }
  /// What the step has shown.
  [[nodiscard]] const StepReport& step() const { return iteration_->step; }

  /// ε at a point of a cell.
  [[nodiscard]] double diffusion(Index cell, const Point<Dim>& x) const { return iteration_->space.diffusion(cell, x); }

  /// f and its derivative in u at a point of a cell.
  [[nodiscard]] Dual reaction(Index cell, const Point<Dim>& x, double u) const {
    return iteration_->sampler(iteration_->space.problem.reaction.on(mesh().cell_pieces()[cell]), x, u);
  }

  /// The distance to the solution on this mesh, from the sum of a geometric series of further steps.
  [[nodiscard]] double iteration_error() const {
    const double contraction = step().negligible ? 0 : std::min(step().contraction, 0.999);
    return iteration_->correction_length / (1 - contraction);
  }

  /// The whole state, for the library's own policies.
  [[nodiscard]] detail::Iteration<Dim>& data() const { return *iteration_; }

 private:
  detail::Iteration<Dim>* iteration_;
};

}  // namespace ptcfem
