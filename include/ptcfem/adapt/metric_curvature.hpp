#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/adapt/hessian.hpp"
#include "ptcfem/adapt/metric_layers.hpp"
#include "ptcfem/adapt/metric_model.hpp"

namespace ptcfem::detail {

/// What the mesh has to resolve near a vertex.
template <int Dim>
struct Curvature {
  Tensor<Dim> hessian = Tensor<Dim>::Zero();
  Tensor<Dim> hidden = Tensor<Dim>::Zero();  ///< positive; stands for error that the values do not show
  Tensor<Dim> spread = Tensor<Dim>::Zero();
  double diffusion = 0;
  double absorption = 0;
  double measure = 0;  ///< the vertex's share of the domain
};

/// Raises the curvature wherever the estimator sees more error than the Hessian explains. Averaging flattens peaks, so
/// a moderate excess scales the Hessian. The rest has no known direction, and shrinks the worst cell in its own shape.
template <int Dim>
void explain_indicators(const MetricRequest<Dim>& request, const std::vector<char>& thin,
                        std::vector<Curvature<Dim>>& curvatures) {
  const double tolerated = 1;  // ratios of squared errors
  const double most_scaling = 16;
  struct Patch {
    double indicated = 0;
    double explained = 0;
    Index worst = -1;
  };
  const Mesh<Dim>& mesh = request.mesh;
  const Eigen::VectorXd& indicators = request.squared_indicators;
  const auto error_of = [&](Index c, const Tensor<Dim>& hessian) {
    return CellShape<Dim>(mesh.vertices(), mesh.cells()[c])
        .squared_error(hessian, request.diffusion[c], request.absorption[c]);
  };
  std::vector<Patch> patches(curvatures.size());
  request.topology.schedule.for_cells([&](Index c) {
    if (touches<Dim>(mesh.cells()[c], thin)) return;
    Tensor<Dim> sum = Tensor<Dim>::Zero();
    for (const Index vertex : mesh.cells()[c]) sum += curvatures[vertex].hessian;
    const double explained = tolerated * error_of(c, sum / (Dim + 1));
    for (const Index vertex : mesh.cells()[c]) {
      Patch& patch = patches[vertex];
      patch.indicated += indicators[c];
      patch.explained += explained;
      if (patch.worst < 0 || indicators[c] > indicators[patch.worst]) patch.worst = c;
    }
  });
  parallel_for(mesh.vertex_count(), [&](Index v) {
    const auto [indicated, explained, worst] = patches[v];
    if (!(indicated > 0) || !std::isfinite(indicated)) return;
    if (indicated < explained) {
      curvatures[v].hessian *= std::pow(std::max(indicated / explained, 0.1), 0);
      return;
    }
    curvatures[v].hessian *= std::sqrt(std::min(indicated / explained, most_scaling));
    const double unexplained = 1 - most_scaling * explained / indicated;
    if (unexplained <= 0) return;
    const Tensor<Dim> shape = CellShape<Dim>(mesh.vertices(), mesh.cells()[worst]).unit_metric();
    curvatures[v].hidden = std::sqrt(unexplained * indicators[worst] / (tolerated * error_of(worst, shape))) * shape;
  });
}

/// The curvature at each vertex.
template <int Dim>
std::vector<Curvature<Dim>> curvatures_of(const MetricRequest<Dim>& request) {
  const Mesh<Dim>& mesh = request.mesh;
  std::vector<ThinLayer> layers;
  if constexpr (Dim == 2) layers = LayerFinder(request).layers();
  std::vector<char> thin(mesh.vertices().size());
  for (const ThinLayer& layer : layers) thin[layer.ends[0]] = thin[layer.ends[1]] = 1;
  const HessianRecovery<Dim> recovery(mesh, request.values, request.diffusion, thin);
  std::vector<Curvature<Dim>> curvatures(mesh.vertices().size());
  request.topology.schedule.for_cells([&](Index c) {
    const double share = recovery.measure(c) / (Dim + 1);
    for (const Index vertex : mesh.cells()[c]) {
      if (!recovery.belongs(vertex, c)) continue;
      curvatures[vertex].diffusion += share * request.diffusion[c];
      curvatures[vertex].absorption += share * request.absorption[c];
      curvatures[vertex].measure += share;
    }
  });
  const EdgeGraph& graph = *request.topology.graph;
  for (Index v = 0; v < mesh.vertex_count(); ++v)
    for (Index e = graph.first[v]; e < graph.first[v + 1]; ++e) {
      const Point<Dim> d = mesh.vertices()[v] - mesh.vertices()[graph.head[e]];
      curvatures[v].spread += d * d.transpose();
      curvatures[graph.head[e]].spread += d * d.transpose();
    }
  parallel_for(mesh.vertex_count(), [&](Index v) {
    curvatures[v].hessian = recovery.at(v);
    curvatures[v].diffusion /= curvatures[v].measure;
    curvatures[v].absorption /= curvatures[v].measure;
  });
  if (request.squared_indicators.size() > 0) explain_indicators(request, thin, curvatures);
  if constexpr (Dim == 2) {
    for (const ThinLayer& layer : layers)
      for (const Index v : layer.ends) curvatures[v].measure = 0;
    for (const ThinLayer& layer : layers)
      for (const Index v : layer.ends) {
        curvatures[v].measure += layer.area / 2;
        curvatures[v].hidden += layer.hessian / 2;
        curvatures[v].hessian.setZero();
      }
  }
  return curvatures;
}

}  // namespace ptcfem::detail
