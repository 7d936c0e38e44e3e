#pragma once

#include <Eigen/Core>
#include <concepts>
#include <optional>
#include <utility>

#include "ptcfem/adapt/refine.hpp"
#include "ptcfem/estimate/estimator.hpp"

namespace ptcfem {

/// The next mesh, with the iterate on it.
template <int Dim>
struct Adapted {
  Mesh<Dim> mesh;                         ///< of the same domain, with the same pieces
  Eigen::VectorXd values;                 ///< one per vertex
  std::optional<Ancestry> ancestry = {};  ///< if the mesh refines the last one; multigrid uses it
};

/// Makes the next mesh once the iteration has settled, within the goal's number of vertices. It returns nothing when
/// it can do no better, which ends the run.
template <class Policy, int Dim>
concept Refinement = std::copy_constructible<Policy> &&
    requires(Policy policy, const Iterate<Dim>& iterate, const Estimate& estimate, const Goal& goal) {
  { policy.refine(iterate, estimate, goal) } -> std::convertible_to<std::optional<Adapted<Dim>>>;
};

namespace detail {

template <int Dim>
Adapted<Dim> carry_over(Refined<Dim> refined, const Vector& values) {
  return {std::move(refined.mesh), prolong(refined.ancestry, values), std::move(refined.ancestry)};
}

}  // namespace detail
}  // namespace ptcfem
