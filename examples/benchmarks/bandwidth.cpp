// How near the matrix-vector product and the smoother come to the speed of memory, on an adapted mesh.
//
//   benchmark_bandwidth [VERTICES [EPS]]      (1e6 and 1e-7 unless given; OMP_NUM_THREADS sets the threads)
//
// Every loop is charged with each byte of its arrays once, as the triad is. A sweep of the smoother is two loops.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>
#include <limits>
#include <ptcfem/ptcfem.hpp>
#include <string>
#include <vector>

#include "problems.hpp"

namespace {

using ptcfem::Index;
using ptcfem::detail::large_vector;

/// ε·K + M, with M lumped.
ptcfem::SymmetricMatrix assemble(const ptcfem::Mesh<2>& mesh, double eps) {
  const auto graph = ptcfem::detail::Topology<2>(mesh).graph;
  ptcfem::SymmetricMatrix matrix{graph, large_vector(graph->vertex_count()), large_vector(graph->edge_count()), {}};
  matrix.diagonal.setZero();
  matrix.off_diagonal.setZero();
  const auto& points = mesh.vertices();
  for (const auto& cell : mesh.cells()) {
    const double area = ptcfem::detail::cell_measure<2>(points, cell);
    for (int k = 0; k < 3; ++k) {
      const Index a = cell[(k + 1) % 3];
      const Index b = cell[(k + 2) % 3];
      const double pull = eps * (points[a] - points[cell[k]]).dot(points[b] - points[cell[k]]) / (4 * area);
      matrix.off_diagonal[graph->edge(a, b)] -= pull;
      matrix.diagonal[a] += pull + area / 6;
      matrix.diagonal[b] += pull + area / 6;
    }
  }
  return matrix;
}

Eigen::VectorXd ones(Index size) {
  Eigen::VectorXd vector = large_vector(size);
  vector.setOnes();
  return vector;
}

struct Kernel {
  const char* name;
  double bytes;
  std::function<void()> run;
  double seconds = std::numeric_limits<double>::infinity();
};

/// The kernels take turns, so that none finds its arrays in the cache and all meet the same load. The first is the
/// yardstick.
void race(std::vector<Kernel> kernels, Index vertices) {
  for (int round = 0; round < 30; ++round) {
    for (Kernel& kernel : kernels) {
      const auto start = std::chrono::steady_clock::now();
      kernel.run();
      const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
      kernel.seconds = std::min(kernel.seconds, time.count());
    }
  }
  std::printf("%d vertices\n%-10s %12s %10s %8s %9s\n", vertices, "kernel", "bytes/vertex", "ns/vertex", "GB/s",
              "of triad");
  for (const auto& [name, bytes, run, seconds] : kernels) {
    std::printf("%-10s %12.0f %10.2f %8.1f %8.0f%%\n", name, bytes / vertices, 1e9 * seconds / vertices,
                1e-9 * bytes / seconds, 100 * (bytes / seconds) / (kernels[0].bytes / kernels[0].seconds));
  }
}

void measure(const ptcfem::SymmetricMatrix& matrix) {
  const ptcfem::EdgeGraph& graph = *matrix.graph;
  const Index n = graph.vertex_count();
  const Index length = 4 * n;  // about as many bytes as the others move
  Eigen::VectorXd a = ones(length);
  const Eigen::VectorXd b = ones(length);
  const Eigen::VectorXd c = ones(length);
  const auto triad = [&] { ptcfem::detail::parallel_for(length, [&](Index i) { a[i] = b[i] + 3 * c[i]; }); };

  const Eigen::VectorXd given = ones(n);
  Eigen::VectorXd x = ones(n);
  Eigen::VectorXd residual = ones(n);
  const ptcfem::detail::EntrySchedule schedule(graph);
  ptcfem::detail::LineSmoother smoother(matrix, schedule);
  smoother.factorize(matrix, schedule, x);
  const auto sweep = [&] {
    find_residual(schedule, matrix, given, x, residual);
    smoother.correct(1, residual, x);
  };

  const double product_bytes = 24.0 * n + 16.0 * graph.edge_count();  // the diagonal, x and y; an entry and its ends
  const double line_bytes = 44.0 * n;  // the order, the factors, the residual, and x read and written
  race({{"triad", 24.0 * length, triad},
        {"product", product_bytes, [&] { multiply(schedule, matrix, given, x); }},
        {"smoother", product_bytes + 8.0 * n + line_bytes, sweep}},
       n);
}

}  // namespace

int main(int count, char** arguments) {
  try {
    const double vertices = count > 1 ? std::stod(arguments[1]) : 1e6;
    const double eps = count > 2 ? std::stod(arguments[2]) : 1e-7;
    const ptcfem::Options options{.relative_tolerance = 0,
                                  .max_vertices = static_cast<Index>(std::clamp(vertices, 1e3, 1e8))};
    measure(assemble(ptcfem::solve(benchmark::sine_gordon(eps), options).solution().mesh(), eps));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\nusage: benchmark_bandwidth [VERTICES [EPS]]\n", error.what());
    return 2;
  }
}
