#pragma once

#include "ptcfem/adapt/metric_field.hpp"
#include "ptcfem/mesh/topology.hpp"

namespace ptcfem::detail {

/// What a metric is made from.
template <int Dim>
struct MetricRequest {
  const Mesh<Dim>& mesh;
  const Topology<Dim>& topology;
  const Eigen::VectorXd& values;              ///< per vertex
  const Eigen::VectorXd& diffusion;           ///< per cell: ε times the radial weight
  const Eigen::VectorXd& absorption;          ///< per cell: max(−f′, 0) times the radial weight
  const Eigen::VectorXd& squared_indicators;  ///< per cell: the estimator's squared error; may be empty
};

}  // namespace ptcfem::detail
