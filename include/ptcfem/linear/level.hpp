#pragma once

#include <Eigen/Core>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <utility>

#include "ptcfem/linear/coarsening.hpp"
#include "ptcfem/linear/galerkin_product.hpp"
#include "ptcfem/linear/line_smoother.hpp"
#include "ptcfem/linear/multiply.hpp"

namespace ptcfem::detail {

/// One level of multigrid: a smoother, and the way to the next coarser level.
class Level {
 public:
  /// A level whose coarser one is found from the matrix.
  Level() = default;

  /// A level that refines the mesh with these edges.
  Level(Prolongation prolongation, std::shared_ptr<const EdgeGraph> coarse_graph)
      : algebraic_(false), prolongation_(std::move(prolongation)) {
    coarse_.graph = std::move(coarse_graph);
  }

  [[nodiscard]] bool algebraic() const { return algebraic_; }
  [[nodiscard]] const Prolongation& prolongation() const { return prolongation_; }
  /// Pᵀ·A·P.
  [[nodiscard]] const SymmetricMatrix& coarse() const { return coarse_; }

  /// Whether `plan` was called, and with a matrix that had most of the strong couplings of this one. They are few
  /// while pseudo-time steps are short, or many vertices are fixed.
  [[nodiscard]] bool suits(const SymmetricMatrix& matrix) const {
    return smoother_ && strong_share(matrix) <= strong_share_ + 0.03 && !frees_many(matrix);
  }

  /// Chooses the lines, and the coarse vertices if no mesh gives them.
  void plan(const SymmetricMatrix& matrix) {
    strong_share_ = strong_share(matrix);
    if (!schedule_) schedule_.emplace(*matrix.graph);
    smoother_.emplace(matrix, *schedule_);
    if (restriction_ && !algebraic_) return;
    if (algebraic_) {
      coarsen(matrix);
    } else {
      restriction_.emplace(prolongation_);
    }
    product_.reset();
    coarse_.diagonal = large_vector(prolongation_.coarse_count());
    coarse_.off_diagonal = large_vector(coarse_.graph->edge_count());
    coarse_.fixed.resize(prolongation_.coarse_count());
    coarse_right_side = large_vector(prolongation_.coarse_count());
    coarse_x = large_vector(prolongation_.coarse_count());
  }

  /// Returns false if the smoother finds that the matrix is not positive definite.
  bool factorize(const SymmetricMatrix& matrix, Eigen::VectorXd& scratch) {
    matrix_ = &matrix;
    if (!smoother_->factorize(matrix, *schedule_, scratch)) return false;
    if (!product_) product_.emplace(*coarse_.graph);
    product_->compute(matrix, prolongation_, *restriction_, coarse_);
    if (prolongation_.fine_count() > largest_kept_work_space) product_.reset();
    return true;
  }

  /// Smooths from x = 0 and makes the residual the coarse right side.
  void descend(int sweeps, const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& scratch) {
    smoother_->solve(weight(0, sweeps), right_side, x);
    for (int i = 1; i < sweeps; ++i) smooth(weight(i, sweeps), right_side, x, scratch);
    find_residual(*schedule_, *matrix_, right_side, x, scratch);
    parallel_for(prolongation_.coarse_count(), [&](Index v) {
      coarse_right_side[v] = coarse_.fixed[v] != 0 ? 0 : combine((*restriction_)[v], scratch);
    });
  }

  /// Adds the coarse solution to x and smooths again.
  void ascend(int sweeps, const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& scratch) {
    parallel_for(prolongation_.fine_count(),
                 [&](Index v) { x[v] += matrix_->fixed[v] != 0 ? 0 : combine(prolongation_[v], coarse_x); });
    for (int i = 0; i < sweeps; ++i) smooth(weight(i, sweeps), right_side, x, scratch);
  }

  Eigen::VectorXd coarse_right_side;
  Eigen::VectorXd coarse_x;

 private:
  /// One over a root of Chebyshev's polynomial of the fourth kind, which smooths best for its degree.
  static double weight(int sweep, int sweeps) {
    return std::pow(std::sin(std::numbers::pi * (sweep + 1) / (2 * sweeps + 1)), -2);
  }

  void smooth(double factor, const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& scratch) const {
    find_residual(*schedule_, *matrix_, right_side, x, scratch);
    smoother_->correct(factor, scratch, x);
  }

  void coarsen(const SymmetricMatrix& matrix) {
    const Adjacency adjacency(*matrix.graph);
    prolongation_ = Coarsening(matrix, adjacency).prolongation();
    left_out_ = matrix.fixed;
    restriction_.emplace(prolongation_);
    coarse_.graph = std::make_shared<const EdgeGraph>(galerkin_pattern(adjacency, prolongation_, *restriction_));
  }

  /// The share of strong couplings in a sample of the rows.
  static double strong_share(const SymmetricMatrix& matrix) {
    const EdgeGraph& graph = *matrix.graph;
    double strong = 0;
    double all = 1;
    for (Index v = 0; v < graph.vertex_count(); v += 1 + graph.vertex_count() / 1021) {
      for (Index edge = graph.first[v]; edge < graph.first[v + 1]; ++edge, ++all) {
        strong += -matrix.off_diagonal[edge] > matrix.diagonal[v] / 8 ? 1 : 0;
      }
    }
    return strong / all;
  }

  [[nodiscard]] bool frees_many(const SymmetricMatrix& matrix) const {
    std::size_t freed = 0;
    for (std::size_t v = 0; v < left_out_.size(); ++v) freed += left_out_[v] != 0 && matrix.fixed[v] == 0 ? 1 : 0;
    return freed * freed > left_out_.size();
  }

  bool algebraic_ = true;
  std::vector<std::uint8_t> left_out_;  // the vertices that algebraic coarsening found fixed, and gave no parents
  double strong_share_ = 0;
  Prolongation prolongation_;
  const SymmetricMatrix* matrix_ = nullptr;
  std::optional<EntrySchedule> schedule_;
  std::optional<LineSmoother> smoother_;
  std::optional<Restriction> restriction_;
  std::optional<GalerkinProduct> product_;
  SymmetricMatrix coarse_;
};

}  // namespace ptcfem::detail
