#pragma once

#include "ptcfem/linear/quadratic_form.hpp"
#include "ptcfem/problem/sampler.hpp"

namespace ptcfem {

template <int Dim>
class P1Problem;

}  // namespace ptcfem

namespace ptcfem::detail {

/// Borders the linear systems of a run with a few more conditions and as many more unknowns. Steps and error
/// estimates are then those of the bordered system, which may be regular where the Jacobian is not.
template <int Dim>
class Constraint {
 public:
  virtual ~Constraint() = default;

  /// Announces a new mesh. The iteration lives until the next call.
  virtual void enter(P1Problem<Dim>& iteration) = 0;
  /// The multiple of the rates that is added to the matrix, where the Jacobian itself is too singular to solve with.
  [[nodiscard]] virtual double regularisation() const { return 0; }
  /// Follows each factorisation. False if the bordered matrix is unfit.
  virtual bool prepare() = 0;
  /// The accuracy that a plain solve needs for `project` to have the given one.
  [[nodiscard]] virtual double linear_tolerance(double tolerance) const = 0;
  /// Turns a solution of the plain system into that of the bordered one.
  virtual void project(Vector& solution) = 0;
  /// Moves the further unknowns along with the step that was just taken. False if they cannot go there.
  virtual bool advance() { return true; }
  /// Takes note of a settled iterate's error, and returns the value below which it is believed.
  virtual double trust_limit(double /*error*/) { return infinity; }
};

}  // namespace ptcfem::detail
