#pragma once

#include <Eigen/Core>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "ptcfem/mesh/refine.hpp"

namespace ptcfem {

/// The next mesh, with a function carried over to it.
template <int Dim>
struct Adapted {
  Mesh<Dim> mesh;                         ///< of the same domain, with the same pieces
  Eigen::VectorXd values;                 ///< one per vertex
  std::optional<Ancestry> ancestry = {};  ///< if the mesh refines the last one; multigrid uses it
};

namespace detail {

template <int Dim>
Adapted<Dim> carry_over(Refined<Dim> refined, const Eigen::VectorXd& values) {
  return {std::move(refined.mesh), prolong(refined.ancestry, values), std::move(refined.ancestry)};
}

/// `given` begins the message, as in "the refinement gave".
template <int Dim>
void check_value_count(const Mesh<Dim>& mesh, const Eigen::VectorXd& values, std::string_view given) {
  if (values.size() == mesh.vertex_count()) return;
  throw std::invalid_argument(
      message(given, " ", values.size(), " values for ", mesh.vertex_count(), " vertices; give one per vertex"));
}

}  // namespace detail
}  // namespace ptcfem
