#pragma once

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <vector>

#include "ptcfem/linear/compressed_matrix.hpp"

namespace ptcfem::detail {

/// Eigen's L·D·Lᵀ in approximate minimum degree order. It gets the matrix in that order, and so makes no copy of it.
class SparseFactor {
 public:
  explicit SparseFactor(const EdgeGraph& graph)
      : place_(minimum_degree_places(graph)), upper_(graph, place_), permuted_(graph.vertex_count()) {
    factor_.analyzePattern(upper_.matrix());
  }

  /// Returns D, or zeros if the elimination broke down.
  const Eigen::VectorXd& factorize(const SymmetricMatrix& matrix) {
    factor_.factorize(upper_.assign(matrix));
    return factor_.info() == Eigen::Success ? factor_.pivots() : permuted_.setZero();
  }

  /// Overwrites x with A⁻¹·x.
  void solve(Eigen::VectorXd& x) {
    for (Index v = 0; v < x.size(); ++v) permuted_[place_[v]] = x[v];
    permuted_ = factor_.solve(permuted_);
    for (Index v = 0; v < x.size(); ++v) x[v] = permuted_[place_[v]];
  }

 private:
  struct Factor : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Upper, Eigen::NaturalOrdering<Index>> {
    /// vectorD() without its copy.
    [[nodiscard]] const Eigen::VectorXd& pivots() const { return m_diag; }
  };

  static std::vector<Index> minimum_degree_places(const EdgeGraph& graph) {
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, Index> order;
    Eigen::AMDOrdering<Index>()(CompressedMatrix(graph).matrix().selfadjointView<Eigen::Lower>(), order);
    std::vector<Index> place(graph.vertex_count());
    for (Index k = 0; k < graph.vertex_count(); ++k) place[order.indices()[k]] = k;
    return place;
  }

  std::vector<Index> place_;  // the row of each vertex
  CompressedMatrix upper_;
  Factor factor_;
  Eigen::VectorXd permuted_;
};

}  // namespace ptcfem::detail
