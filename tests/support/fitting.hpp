#pragma once

// Fits meshes to a known function, with no solver and no estimator.
#include <array>
#include <cmath>
#include <functional>

#include "ptcfem/adapt/metric.hpp"
#include "ptcfem/adapt/remesh/remesh.hpp"

namespace fitting {

using ptcfem::Index;
using ptcfem::Mesh;
using ptcfem::Point;

template <int Dim>
struct Function {
  std::function<double(const Point<Dim>&)> value;
  std::function<Point<Dim>(const Point<Dim>&)> gradient;
  double diffusion = 1;
  double absorption = 0;
};

template <int Dim>
Eigen::VectorXd values_of(const Mesh<Dim>& mesh, const Function<Dim>& u) {
  Eigen::VectorXd values(mesh.vertex_count());
  for (Index v = 0; v < mesh.vertex_count(); ++v) values[v] = u.value(mesh.vertices()[v]);
  return values;
}

/// ∫ ε |∇(u − Iu)|² over each cell, by a rule of degree 2 or 3.
template <int Dim>
Eigen::VectorXd squared_errors(const Mesh<Dim>& mesh, const Function<Dim>& u) {
  Eigen::VectorXd errors = Eigen::VectorXd::Zero(mesh.cell_count());
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    std::array<Point<Dim>, Dim + 1> x;
    for (int i = 0; i <= Dim; ++i) x[i] = mesh.vertices()[mesh.cells()[c][i]];
    const auto rise = [&](int i) { return u.value(x[i]) - u.value(x[0]); };
    const double measure = ptcfem::detail::cell_measure<Dim>(mesh.vertices(), mesh.cells()[c]);
    Point<Dim> slope;
    Point<Dim> centre;
    if constexpr (Dim == 1) {
      slope[0] = rise(1) / measure;
      centre = (x[0] + x[1]) / 2;
    } else {
      const Point<2> turned = (rise(1) * (x[2] - x[0]) - rise(2) * (x[1] - x[0])) / (2 * measure);
      slope = {turned[1], -turned[0]};
      centre = (x[0] + x[1] + x[2]) / 3;
    }
    for (const Point<Dim>& corner : x) {
      const Point<Dim> point = centre + (corner - centre) / std::sqrt(Dim + 2.0);
      errors[c] += u.diffusion * measure / (Dim + 1) * (u.gradient(point) - slope).squaredNorm();
    }
  }
  return errors;
}

template <int Dim>
double error_of(const Mesh<Dim>& mesh, const Function<Dim>& u) {
  return std::sqrt(squared_errors(mesh, u).sum());
}

template <int Dim>
ptcfem::detail::ErrorMetric<Dim> metric_of(const Mesh<Dim>& mesh, const Function<Dim>& u,
                                           const Eigen::VectorXd& indicators = {}) {
  const ptcfem::detail::Topology<Dim> topology(mesh);
  return ptcfem::detail::ErrorMetric<Dim>({mesh, topology, values_of(mesh, u),
                                           Eigen::VectorXd::Constant(mesh.cell_count(), u.diffusion),
                                           Eigen::VectorXd::Constant(mesh.cell_count(), u.absorption), indicators});
}

/// The mesh after one pass for each size.
template <int Dim>
Mesh<Dim> fitted(Mesh<Dim> mesh, const Function<Dim>& u, std::initializer_list<Index> sizes) {
  for (const Index size : sizes) {
    mesh = ptcfem::detail::remesh(mesh, values_of(mesh, u), metric_of(mesh, u).field(size), size, 1000000).mesh;
  }
  return mesh;
}

}  // namespace fitting
