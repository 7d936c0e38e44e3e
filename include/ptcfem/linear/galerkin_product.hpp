#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <vector>

#include "ptcfem/linear/adjacency.hpp"
#include "ptcfem/linear/blocks.hpp"
#include "ptcfem/linear/prolongation.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"

namespace ptcfem::detail {

/// The pattern of Pᵀ·A·P. For nested meshes it is that of the coarse mesh, and need not be computed.
inline EdgeGraph galerkin_pattern(const Adjacency& fine, const Prolongation& prolongation,
                                  const Restriction& restriction) {
  EdgeGraph graph{{0}, {}, {}};
  std::vector<Index> seen_from(prolongation.coarse_count(), -1);
  std::vector<Index> reached_from(prolongation.fine_count(), -1);
  for (Index row = 0; row < prolongation.coarse_count(); ++row) {
    const auto reach = [&](Index vertex) {
      if (std::exchange(reached_from[vertex], row) == row) return;
      for (const auto [column, weight] : prolongation[vertex]) {
        if (column > row && weight != 0 && std::exchange(seen_from[column], row) != row) graph.head.push_back(column);
      }
    };
    for (const Summand& child : restriction[row]) {
      reach(child.vertex);
      for (const Adjacency::Neighbour& neighbour : fine[child.vertex]) reach(neighbour.vertex);
    }
    std::sort(graph.head.begin() + graph.first.back(), graph.head.end());
    graph.tail.resize(graph.head.size(), row);
    graph.first.push_back(graph.edge_count());
  }
  return graph;
}

/// Computes Pᵀ·A·P as W + Wᵀ, where W = Pᵀ·(U + D/2)·P needs only the stored half of A. Fixed vertices drop out of
/// P on both levels; a coarse vertex is fixed if its twin is.
class GalerkinProduct {
 public:
  explicit GalerkinProduct(const EdgeGraph& coarse)
      : adjacency_(coarse),
        lower_(large_vector(coarse.edge_count())),
        sums_(std::min(ThreadScope::count(), Blocks(4 * coarse.vertex_count()).count())) {
    for (Eigen::VectorXd& sums : sums_) sums = large_vector(coarse.vertex_count());
  }

  void compute(const SymmetricMatrix& fine, const Prolongation& prolongation, const Restriction& restriction,
               SymmetricMatrix& coarse) {
    const Index size = prolongation.coarse_count();
    parallel_for(size, [&](Index v) { coarse.fixed[v] = fine.fixed[prolongation.twins[v]]; });
    const auto sum = prolongation.width() == 2   ? sum_row<2>
                     : prolongation.width() == 3 ? sum_row<3>
                                                 : sum_row<Prolongation::widest>;
    const auto tasks = static_cast<Index>(sums_.size());  // each row is computed alone, so their number changes nothing
    parallel_tasks(tasks, [&](Index task) {
      sums_[task].setZero();
      const auto begin = [&](std::int64_t part) { return static_cast<Index>(size * part / tasks); };
      for (Index row = begin(task), end = begin(task + 1); row < end; ++row) {
        if (coarse.fixed[row] == 0) sum(fine, prolongation, restriction[row], sums_[task].data());
        store_row(row, sums_[task].data(), coarse);
      }
    });
    parallel_for(coarse.graph->edge_count(), [&](Index edge) { coarse.off_diagonal[edge] += lower_[edge]; });
  }

 private:
  template <std::size_t Width>
  static void sum_row(const SymmetricMatrix& fine, const Prolongation& prolongation, std::span<const Summand> children,
                      double* sums) {
    const EdgeGraph& graph = *fine.graph;
    const auto add = [&](Index vertex, double factor) {
      for (const auto [column, weight] : prolongation.terms<Width>(vertex)) sums[column] += weight * factor;
    };
    for (const auto [child, weight] : children) {
      if (fine.fixed[child] != 0) continue;
      add(child, weight * fine.diagonal[child] / 2);
      for (Index edge = graph.first[child]; edge < graph.first[child + 1]; ++edge) {
        add(graph.head[edge], weight * fine.off_diagonal[edge]);
      }
    }
  }

  /// Moves a row of W from `sums`, which is left at zero, to the two triangles.
  void store_row(Index row, double* sums, SymmetricMatrix& coarse) {
    coarse.diagonal[row] = coarse.fixed[row] != 0 ? 1 : 2 * sums[row];
    sums[row] = 0;
    for (const auto [vertex, edge] : adjacency_[row]) {
      double* const triangle = vertex > row ? coarse.off_diagonal.data() : lower_.data();
      triangle[edge] = coarse.fixed[vertex] != 0 ? 0 : sums[vertex];
      sums[vertex] = 0;
    }
  }

  Adjacency adjacency_;
  Eigen::VectorXd lower_;
  std::vector<Eigen::VectorXd> sums_;
};

}  // namespace ptcfem::detail
