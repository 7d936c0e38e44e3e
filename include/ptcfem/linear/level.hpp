#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <utility>

#include "ptcfem/linear/coarsening.hpp"
#include "ptcfem/linear/galerkin_product.hpp"
#include "ptcfem/linear/line_smoother.hpp"
#include "ptcfem/linear/point_smoother.hpp"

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
    return (lines_ || points_) && strong_share(matrix) <= strong_share_ + 0.03 && !frees_many(matrix);
  }

  /// Chooses the smoother, and the coarse vertices if no mesh gives them.
  void plan(const SymmetricMatrix& matrix) {
    strong_share_ = strong_share(matrix);
    const bool needs_lines = !PointSmoother::is_enough_for(matrix);
    std::optional<Adjacency> adjacency;
    if (needs_lines || algebraic_) adjacency.emplace(*matrix.graph);
    lines_.reset();
    points_.reset();
    if (needs_lines) {
      lines_.emplace(matrix, *adjacency);
    } else {
      points_.emplace(*matrix.graph);
    }
    if (restriction_ && !algebraic_) return;
    if (algebraic_) {
      prolongation_ = Coarsening(matrix, *adjacency).prolongation();
      left_out_ = matrix.fixed;
    }
    restriction_.emplace(prolongation_);
    if (algebraic_)
      coarse_.graph = std::make_shared<const EdgeGraph>(galerkin_pattern(*adjacency, prolongation_, *restriction_));
    adjacency.reset();
    product_.reset();
    coarse_.diagonal = large_vector(prolongation_.coarse_count());
    coarse_.off_diagonal = large_vector(coarse_.graph->edge_count());
    coarse_.fixed.resize(prolongation_.coarse_count());
    coarse_right_side = large_vector(prolongation_.coarse_count());
    coarse_x = large_vector(prolongation_.coarse_count());
    coarse_scratch = large_vector(prolongation_.coarse_count());
  }

  /// Returns false if the smoother finds that the matrix is not positive definite.
  bool factorize(const SymmetricMatrix& matrix, Eigen::VectorXd& scratch) {
    if (!(lines_ ? lines_->factorize(matrix, scratch) : points_->factorize(matrix, scratch))) return false;
    if (!product_) product_.emplace(*coarse_.graph);
    product_->compute(matrix, prolongation_, *restriction_, coarse_);
    if (prolongation_.fine_count() > largest_kept_work_space) product_.reset();
    return true;
  }

  /// Smooths from x = 0 and makes the residual the coarse right side.
  void descend(const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& scratch) {
    lines_ ? lines_->presmooth(right_side, x, scratch) : points_->presmooth(right_side, x, scratch);
    parallel_for(prolongation_.coarse_count(), [&](Index v) {
      coarse_right_side[v] = coarse_.fixed[v] != 0 ? 0 : combine((*restriction_)[v], scratch);
    });
  }

  /// Adds the coarse solution to x and smooths again, which also returns the fixed vertices to 0.
  void ascend(const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& scratch) {
    parallel_for(prolongation_.fine_count(), [&](Index v) {
      x[v] += combine(prolongation_[v], coarse_x);
      scratch[v] = right_side[v];
    });
    lines_ ? lines_->postsmooth(scratch, x) : points_->postsmooth(scratch, x);
  }

  Eigen::VectorXd coarse_right_side;
  Eigen::VectorXd coarse_x;
  Eigen::VectorXd coarse_scratch;

 private:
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
  std::optional<LineSmoother> lines_;  // one of these two
  std::optional<PointSmoother> points_;
  std::optional<Restriction> restriction_;
  std::optional<GalerkinProduct> product_;
  SymmetricMatrix coarse_;
};

}  // namespace ptcfem::detail
