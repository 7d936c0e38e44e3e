#pragma once

#include <Eigen/Core>
#include <utility>

#include "ptcfem/mesh/mesh.hpp"

namespace ptcfem {

/// A continuous, piecewise linear function on a mesh.
template <int Dim>
requires Dimension<Dim>
class Solution {
 public:
  /// One value per vertex. Integrals carry the weight x^radial_power.
  Solution(Mesh<Dim> mesh, Eigen::VectorXd values, double radial_power = 0)
      : mesh_(std::move(mesh)), values_(std::move(values)), radial_power_(radial_power) {}

  [[nodiscard]] const Mesh<Dim>& mesh() const { return mesh_; }
  [[nodiscard]] const Eigen::VectorXd& values() const { return values_; }
  [[nodiscard]] double radial_power() const { return radial_power_; }

 private:
  Mesh<Dim> mesh_;
  Eigen::VectorXd values_;
  double radial_power_;
};

}  // namespace ptcfem
