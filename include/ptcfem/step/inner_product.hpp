#pragma once

#include <concepts>

namespace ptcfem {

/// The inner product of pseudo-time, as a combination of four forms.
struct InnerProductWeights {
  double gradient = 0;  ///< of ∫ε∇v·∇w
  double mass = 0;      ///< of ∫vw
  double rate = 0;      ///< of ∫(|f′| + |f|/max|u| + ε/L²)·vw, lumped; L is the size of the domain
  double jacobian = 0;  ///< of −⟨F′(u)v, w⟩, which makes each step a damped Newton step
};

/// The inner product in (u̇, v) = ⟨F(u), v⟩.
template <class Policy>
concept InnerProduct = std::copy_constructible<Policy> && requires(const Policy& policy) {
  { policy.weights() } -> std::convertible_to<InnerProductWeights>;
};

/// Pseudo-time is the time of the heat equation u̇ = εΔu + f(u).
struct L2InnerProduct {
  /// ∫vw.
  [[nodiscard]] static InnerProductWeights weights() { return {.mass = 1}; }
};

/// The inner product of the paper's space X.
struct XInnerProduct {
  /// ∫vw + ε∇v·∇w.
  [[nodiscard]] static InnerProductWeights weights() { return {.gradient = 1, .mass = 1}; }
};

/// That of X with the problem's own rates in place of 1. Step sizes then have no unit, and the matrix of every step
/// of size 1 or less is positive definite.
struct ScaledInnerProduct {
  /// ∫(|f′| + |f|/max|u| + ε/L²)·vw + ε∇v·∇w.
  [[nodiscard]] static InnerProductWeights weights() { return {.gradient = 1, .rate = 1}; }
};

}  // namespace ptcfem
