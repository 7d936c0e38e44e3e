#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <vector>

#include "ptcfem/linear/symmetric_matrix.hpp"

namespace ptcfem::detail {

/// A symmetric matrix in Eigen's compressed columns. The pattern is built once; `assign` only moves numbers.
class CompressedMatrix {
 public:
  /// Both triangles, with the vertices in their own order.
  explicit CompressedMatrix(const EdgeGraph& graph) {
    compress(graph, [](Index a, Index b, const auto& put) {
      put(a, b);
      if (a != b) put(b, a);
    });
  }

  /// The upper triangle, with vertex v in row place[v]. The entries of a column are in no order.
  CompressedMatrix(const EdgeGraph& graph, const std::vector<Index>& place) {
    compress(graph, [&](Index a, Index b, const auto& put) {
      put(std::min(place[a], place[b]), std::max(place[a], place[b]));
    });
  }

  const Eigen::SparseMatrix<double>& assign(const SymmetricMatrix& matrix) {
    double* value = matrix_.valuePtr();
    for (const Index source : sources_) *value++ = source < 0 ? matrix.diagonal[~source] : matrix.off_diagonal[source];
    return matrix_;
  }

  [[nodiscard]] const Eigen::SparseMatrix<double>& matrix() const { return matrix_; }

 private:
  /// spread(a, b, put) calls put(row, column) for each place of the entry that joins a and b.
  template <class Spread>
  void compress(const EdgeGraph& graph, const Spread& spread) {
    const Index size = graph.vertex_count();
    const auto for_entries_backwards = [&](const auto& visit) {
      for (Index v = size - 1; v >= 0; --v) {
        for (Index edge = graph.first[v + 1] - 1; edge >= graph.first[v]; --edge) {
          spread(v, graph.head[edge], [&](Index row, Index column) { visit(row, column, edge); });
        }
        spread(v, v, [&](Index row, Index column) { visit(row, column, ~v); });
      }
    };
    matrix_.resize(size, size);
    Index* const first = matrix_.outerIndexPtr();
    for_entries_backwards([&](Index, Index column, Index) { ++first[column]; });
    std::partial_sum(first, first + size + 1, first);
    sources_.resize(first[size]);
    matrix_.resizeNonZeros(first[size]);
    std::fill_n(matrix_.valuePtr(), first[size], 1.0);
    for_entries_backwards([&](Index row, Index column, Index source) {
      matrix_.innerIndexPtr()[--first[column]] = row;
      sources_[first[column]] = source;
    });
  }

  Eigen::SparseMatrix<double> matrix_;
  std::vector<Index> sources_;  // the edge behind each stored entry, or ~v for the diagonal at v
};

}  // namespace ptcfem::detail
