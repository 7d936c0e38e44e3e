#pragma once

#include <cmath>
#include <optional>
#include <random>
#include <utility>

#include "ptcfem/linear/compressed_matrix.hpp"
#include "ptcfem/linear/linear_solver.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "ptcfem/mesh/refine.hpp"

/// Meshes, matrices and true errors for the tests of linear solvers.
namespace systems {

using ptcfem::Index;
using ptcfem::Point;
using ptcfem::SymmetricMatrix;
using Vector = Eigen::VectorXd;

inline Vector noise(Index size, unsigned seed = 1) {
  std::mt19937 random(seed);
  Vector values(size);
  for (double& value : values) value = static_cast<double>(random()) / std::mt19937::max() * 2 - 1;
  return values;
}

/// A mesh that remembers its last refinement.
struct Grid {
  explicit Grid(ptcfem::Mesh<2> start) : mesh(std::move(start)), topology(mesh) {}

  [[nodiscard]] Index size() const { return mesh.vertex_count(); }

  template <class Solver>
  void announce(Solver& solver) const {
    solver.set_mesh(topology.graph, ancestry ? &*ancestry : nullptr);
  }

  void cut() { adopt(ptcfem::detail::uniform_refinement(mesh, topology)); }

  /// Bisects the cells for which is_marked(centre, area) holds.
  template <class IsMarked>
  void bisect(const IsMarked& is_marked) {
    std::vector<std::uint8_t> marks;
    for (const auto& cell : mesh.cells()) {
      const Point<2> centre = (mesh.vertices()[cell[0]] + mesh.vertices()[cell[1]] + mesh.vertices()[cell[2]]) / 3;
      marks.push_back(is_marked(centre, ptcfem::detail::cell_measure<2>(mesh.vertices(), cell)) ? 1 : 0);
    }
    adopt(ptcfem::detail::bisect(mesh, topology, ptcfem::detail::edges_to_bisect(mesh, topology, marks)));
  }

  void adopt(ptcfem::detail::Refined<2> refined) {
    mesh = std::move(refined.mesh);
    topology = ptcfem::detail::Topology<2>(mesh);
    ancestry = std::move(refined.ancestry);
  }

  ptcfem::Mesh<2> mesh;
  ptcfem::detail::Topology<2> topology;
  std::optional<ptcfem::Ancestry> ancestry;
};

/// The unit square, its inner vertices moved by up to `jitter` cells, then squeezed to a width and turned.
inline Grid square(Index cells, double jitter = 0, double width = 1, double angle = 0) {
  auto data = ptcfem::rectangle({0, 0}, {1, 1}, cells, cells).data();
  const Vector shifts = noise(2 * static_cast<Index>(data.vertices.size())) * jitter / cells;
  Index next = 0;
  for (Point<2>& p : data.vertices) {
    if (p.minCoeff() > 0 && p.maxCoeff() < 1) p += shifts.segment<2>(2 * next++);
    p = Point<2>(std::cos(angle), std::sin(angle)) * width * p[0] + Point<2>(-std::sin(angle), std::cos(angle)) * p[1];
  }
  return Grid(ptcfem::Mesh<2>(std::move(data)));
}

inline auto constant(double value) {
  return [value](const Point<2>&) { return value; };
}

inline void fix(SymmetricMatrix& matrix) {
  const ptcfem::EdgeGraph& graph = *matrix.graph;
  for (Index v = 0; v < graph.vertex_count(); ++v) {
    if (matrix.fixed[v] != 0) matrix.diagonal[v] = 1;
    for (Index edge = graph.first[v]; edge < graph.first[v + 1]; ++edge) {
      if (matrix.fixed[v] != 0 || matrix.fixed[graph.head[edge]] != 0) matrix.off_diagonal[edge] = 0;
    }
  }
}

/// The P1 matrix of −∇·(ε∇u) + c·u, by default with u = 0 on the boundary.
template <class Diffusion, class Reaction>
SymmetricMatrix assemble(const Grid& grid, const Diffusion& eps, const Reaction& c, bool dirichlet = true) {
  const auto& graph = grid.topology.graph;
  SymmetricMatrix matrix{graph, Vector::Zero(grid.size()), Vector::Zero(graph->edge_count()),
                         std::vector<std::uint8_t>(grid.size())};
  const auto& points = grid.mesh.vertices();
  for (const auto& cell : grid.mesh.cells()) {
    const double area = ptcfem::detail::cell_measure<2>(points, cell);
    const Point<2> centre = (points[cell[0]] + points[cell[1]] + points[cell[2]]) / 3;
    for (int k = 0; k < 3; ++k) {
      const Index a = cell[(k + 1) % 3];
      const Index b = cell[(k + 2) % 3];
      const double pull = eps(centre) * (points[a] - points[cell[k]]).dot(points[b] - points[cell[k]]) / (4 * area);
      const double mass = c((points[a] + points[b]) / 2) * area / 12;
      matrix.off_diagonal[graph->edge(a, b)] += mass - pull;
      matrix.diagonal[a] += mass + pull;
      matrix.diagonal[b] += mass + pull;
    }
  }
  for (const auto& facet : grid.mesh.facets()) matrix.fixed[facet.vertices[0]] = dirichlet ? 1 : 0;
  fix(matrix);
  return matrix;
}

/// −Δu + c·u with u = 0 on the boundary.
inline SymmetricMatrix helmholtz(const Grid& grid, double c) { return assemble(grid, constant(1), constant(c)); }

/// A·x by Eigen.
inline Vector times(const SymmetricMatrix& matrix, const Vector& x) {
  return ptcfem::detail::CompressedMatrix(*matrix.graph).assign(matrix) * x;
}

inline Vector without_fixed(const SymmetricMatrix& matrix, Vector values) {
  for (Index v = 0; v < values.size(); ++v) values[v] *= matrix.fixed[v] != 0 ? 0 : 1;
  return values;
}

/// A function with parts of every wavelength: noise that Jacobi sweeps have calmed, on top of a constant.
inline Vector mixed_function(const SymmetricMatrix& matrix) {
  const auto sparse = ptcfem::detail::CompressedMatrix(*matrix.graph).assign(matrix);
  Vector values = without_fixed(matrix, noise(matrix.graph->vertex_count()).array() + 0.1);
  for (int sweep = 0; sweep < 30; ++sweep) values -= (sparse * values).cwiseQuotient(matrix.diagonal) / 2;
  return values;
}

struct Trial {
  ptcfem::LinearReport report;
  double error = 0;  ///< relative, in the energy norm
};

/// Solves for a known solution, with a solver that has factorised the matrix.
template <class Solver>
Trial recover(Solver& solver, const SymmetricMatrix& matrix, const Vector& truth, double tolerance) {
  const Vector right_side = times(matrix, truth);
  Vector found = Vector::Constant(truth.size(), std::nan(""));
  const ptcfem::LinearReport report = solver.solve(right_side, found, tolerance);
  const Vector error = found - truth;
  return {report, std::sqrt(std::abs(error.dot(times(matrix, error)) / truth.dot(right_side)))};
}

}  // namespace systems
