#pragma once

#include <utility>

#include "ptcfem/core/vector.hpp"

namespace ptcfem::detail {

/// The recurrences of conjugate gradients for A·x = b with a preconditioner B. The caller applies B, and decides when
/// to stop. All three vectors have the size of x.
struct ConjugateDirections {
  Vector residual;
  Vector direction;
  Vector work;              ///< B·residual before a turn, and A·direction after it
  double last_product = 0;  ///< residual·B·residual at the last turn; 0 before the first

  /// Makes the next direction conjugate to the last, and returns its curvature. multiply(v, image) applies A.
  template <class Multiply>
  double turn(double product, const Multiply& multiply) {
    if (const double last = std::exchange(last_product, product); last == 0) {
      direction.swap(work);
    } else {
      parallel_for(size_of(work),
                   [&, memory = product / last](Index i) { direction[i] = work[i] + memory * direction[i]; });
    }
    multiply(direction, work);
    return dot(direction, work);
  }

  /// The best step is the product over the curvature. The residual may count in another unit than x.
  void advance(double step, Vector& x, double unit = 1) {
    parallel_for(size_of(work), [&, step, unit](Index i) {
      x[i] += step * direction[i] * unit;
      residual[i] -= step * work[i];
    });
  }
};

}  // namespace ptcfem::detail
