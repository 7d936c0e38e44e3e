#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "ptcfem/linear/blocks.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"
#include "ptcfem/mesh/large_array.hpp"

namespace ptcfem::detail {

/// Gauss–Seidel on the matrix where it lies, with next to no set-up. It is enough on well-shaped cells. Its members
/// have the duties of LineSmoother's, and it sweeps blocks side by side in the same way.
class PointSmoother {
 public:
  explicit PointSmoother(const EdgeGraph& graph)
      : blocks_(graph.vertex_count()),
        crossings_(find_crossings(graph, blocks_)),
        inverse_diagonal_(large_vector(graph.vertex_count())) {}

  /// Judges by the strengths −a_ij / √(a_ii·a_jj), which are ¼ on a square grid. Stretching takes two in each row to
  /// ⅓ on obtuse triangles and to ½ on right ones. Some of the first may be there, and very few of the second.
  static bool is_enough_for(const SymmetricMatrix& matrix) {
    const EdgeGraph& graph = *matrix.graph;
    const double size = graph.vertex_count();
    const Index stride = 1 + graph.vertex_count() / 30011;
    const double very_strong = std::sqrt(size);
    double demerit = 0;
    for (Index v = 0; v < graph.vertex_count() && demerit * stride <= size; v += stride) {
      for (Index edge = graph.first[v]; edge < graph.first[v + 1]; ++edge) {
        const double pull = std::max(-matrix.off_diagonal[edge], 0.0);
        const double square = pull / matrix.diagonal[v] * (pull / matrix.diagonal[graph.head[edge]]);
        demerit += square > 0.44 * 0.44 ? very_strong : square > 0.3 * 0.3 ? 3 : 0;
      }
    }
    return demerit * stride <= size;
  }

  bool factorize(const SymmetricMatrix& matrix, Eigen::VectorXd& scratch) {
    matrix_ = &matrix;
    const Index size = matrix.graph->vertex_count();
    parallel_for(size, [&](Index v) { scratch[v] = matrix.diagonal[v]; });
    for_crossing_ends([&](Index v, Index /*other*/, double entry) { scratch[v] += std::abs(entry) / 2; });
    return parallel_max(size, [&](Index v) {
             inverse_diagonal_[v] = 1 / scratch[v];
             return scratch[v] > 0 && inverse_diagonal_[v] > 0 ? 0.0 : 1.0;
           }) == 0;
  }

  void presmooth(const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& residual) const {
    parallel_tasks(blocks_.count(), [&](Index block) {
      const Index begin = blocks_.begin(block);
      const Index end = blocks_.end(block);
      for (Index row = end - 1; row >= begin; --row) relax(row, end, right_side.data(), x.data(), residual.data());
    });
    subtract_crossings(x, residual);
  }

  void postsmooth(Eigen::VectorXd& right_side, Eigen::VectorXd& x) const {
    subtract_crossings(x, right_side);
    parallel_tasks(blocks_.count(), [&](Index block) {
      const Index end = blocks_.end(block);
      for (Index row = blocks_.begin(block); row < end; ++row)
        relax(row, end, right_side.data(), x.data(), right_side.data());
    });
  }

 private:
  /// Solves for one row, given x on the later ones up to `end`. Then `rest` is 0 on it, and lacks its share on those.
  [[gnu::always_inline]] void relax(Index row, Index end, const double* right_side, double* x, double* rest) const {
    const Index* const head = matrix_->graph->head.data();
    const double* const entry = matrix_->off_diagonal.data();
    const Index first = matrix_->graph->first[row];
    const Index stop = matrix_->graph->first[row + 1];
    double sum = right_side[row];
    Index edge = first;
    for (; edge < stop && head[edge] < end; ++edge) sum -= entry[edge] * x[head[edge]];
    const double own = x[row] = sum * inverse_diagonal_[row];
    rest[row] = 0;
    while (edge-- > first) rest[head[edge]] -= entry[edge] * own;
  }

  /// Calls visit(vertex, neighbour, entry) from both ends of each entry between two blocks.
  template <class Visit>
  void for_crossing_ends(const Visit& visit) const {
    for_crossings(crossings_, [&](const Coupling& at) {
      visit(at.tail, at.head, matrix_->off_diagonal[at.edge]);
      visit(at.head, at.tail, matrix_->off_diagonal[at.edge]);
    });
  }

  void subtract_crossings(const Eigen::VectorXd& x, Eigen::VectorXd& rest) const {
    for_crossing_ends(
        [&](Index v, Index other, double entry) { rest[v] -= entry * x[other] - std::abs(entry) / 2 * x[v]; });
  }

  Blocks blocks_;
  Crossings crossings_;
  Eigen::VectorXd inverse_diagonal_;
  const SymmetricMatrix* matrix_ = nullptr;
};

}  // namespace ptcfem::detail
