#pragma once

#include <Eigen/Core>
#include <cmath>
#include <deque>
#include <memory>
#include <utility>

#include "ptcfem/linear/cholesky_solver.hpp"
#include "ptcfem/linear/level.hpp"

namespace ptcfem::detail {

/// The levels of multigrid: meshes as far down as refinement has given them, algebraic ones below those, and a direct
/// solver at the bottom. What was planned for a level is kept while the mesh is refined further.
class Hierarchy {
 public:
  /// A mesh without ancestry gets no level below it up to `direct_limit` vertices. Other levels cost less to set up,
  /// and go down to a twelfth of that.
  explicit Hierarchy(Index direct_limit) : direct_limit_(direct_limit) {}
  /// A copy starts afresh, as that of the direct solver does.
  Hierarchy(const Hierarchy& other) : direct_limit_(other.direct_limit_) {}
  Hierarchy(Hierarchy&&) = default;
  Hierarchy& operator=(const Hierarchy& other) { return *this = Hierarchy(other); }
  Hierarchy& operator=(Hierarchy&&) = default;
  ~Hierarchy() = default;

  void set_mesh(const std::shared_ptr<const EdgeGraph>& graph, const Ancestry* ancestry) {
    const bool refines = ancestry != nullptr && finest_ && ancestry->coarse_count == finest_->vertex_count();
    if (is_chain(*graph) || graph->vertex_count() <= (refines ? direct_limit_ / 12 : direct_limit_)) {
      levels_.clear();
    } else if (!refines) {
      restart();
    } else {
      refine(*ancestry);
    }
    finest_ = graph;
  }

  /// Whether there is nothing but the direct solver.
  [[nodiscard]] bool direct() const { return levels_.empty(); }
  CholeskySolver& bottom() { return bottom_; }

  /// Returns false if a level is unfit. Each is a projection of the matrix, so if one is not positive definite, the
  /// matrix is not. `scratch` has the size of the matrix, unless the hierarchy is direct.
  bool factorize(const SymmetricMatrix& finest, Definiteness definiteness, Eigen::VectorXd& scratch) {
    matrix_ = &finest;
    for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
      if (!levels_[depth].suits(matrix(depth)) && !plan(depth)) return false;
      if (!levels_[depth].factorize(matrix(depth), scratch)) return false;
    }
    const SymmetricMatrix& coarsest = matrix(levels_.size());
    const auto& graph = direct() ? finest_ : coarsest.graph;
    if (!direct() && is_close(coarsest, factored_)) return true;
    if (bottom_graph_ != graph) bottom_.set_mesh(bottom_graph_ = graph);
    const bool is_fit = bottom_.factorize(coarsest, definiteness);
    factored_.graph.reset();
    if (is_fit && !is_chain(*graph) && bottom_.negative_eigenvalues() == 0) factored_ = coarsest;
    return is_fit;
  }

  /// One V-cycle from x = 0, with more sweeps on each coarser level. It is a symmetric operator, and positive definite
  /// if the matrix is.
  void cycle(int sweeps, const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& scratch,
             std::size_t depth = 0) {
    if (depth == levels_.size()) return bottom_.substitute(x = right_side);
    Level& level = levels_[depth];
    level.descend(sweeps, right_side, x, scratch);
    cycle(sweeps + 1, level.coarse_right_side, level.coarse_x, scratch, depth + 1);
    level.ascend(sweeps, right_side, x, scratch);
  }

  /// The entries on all levels over those on the finest.
  [[nodiscard]] double complexity() const {
    double edges = 0;
    for (std::size_t depth = 0; depth <= levels_.size(); ++depth) edges += matrix(depth).graph->edge_count();
    return edges / finest_->edge_count();
  }

 private:
  [[nodiscard]] const SymmetricMatrix& matrix(std::size_t depth) const {
    return depth == 0 ? *matrix_ : levels_[depth - 1].coarse();
  }

  static bool is_chain(const EdgeGraph& graph) { return graph.edge_count() < graph.vertex_count(); }  // 1D

  /// Whether each row has changed by less than a tenth of its sum, which is the share of the reaction. Then the old
  /// factor serves as well as a new one. Where f rises the sums are negative, and it never does.
  static bool is_close(const SymmetricMatrix& matrix, const SymmetricMatrix& old) {
    if (matrix.graph != old.graph) return false;
    Eigen::VectorXd room = old.diagonal / 10 - (matrix.diagonal - old.diagonal).cwiseAbs();
    EntrySchedule(*old.graph)
        .for_entries([](Index) {},
                     [&](Index row, Index, Index edge) {
                       room[row] +=
                           old.off_diagonal[edge] / 10 - std::abs(matrix.off_diagonal[edge] - old.off_diagonal[edge]);
                     });
    return (room.array() >= -1e-13 * old.diagonal.array()).all();
  }

  void restart() {
    levels_.clear();
    levels_.emplace_back();
  }

  /// Small refinements share a level, so that the sizes fall geometrically and the work stays linear. But a smoother
  /// cannot bridge a great change of the cell size, so if they pile up in one place, algebraic levels take over.
  void refine(const Ancestry& ancestry) {
    if (!direct() && !levels_[0].algebraic()) {
      const Prolongation& last = levels_[0].prolongation();
      if (static_cast<double>(ancestry.parents.size()) <= 4.5 * last.coarse_count()) {
        if (Prolongation merged = interpolation(last, ancestry); merged.is_shallow()) {
          levels_[0] = Level(std::move(merged), levels_[0].coarse().graph);
          return;
        }
        if (last.fine_count() < 1.5 * last.coarse_count()) return restart();
      }
    }
    levels_.emplace_front(interpolation(ancestry), finest_);
  }

  bool plan(std::size_t depth) {
    Level& level = levels_[depth];
    // Algebraic levels outlast the matrix that they are made from, so it must be a sound one.
    const auto& [graph, diagonal, off_diagonal, fixed] = matrix(depth);
    if (level.algebraic() && !(diagonal.minCoeff() > 0 && std::isfinite(diagonal.sum() + off_diagonal.sum())))
      return false;
    level.plan(matrix(depth));
    if (!level.algebraic()) return true;
    levels_.resize(depth + 1);
    const Index size = level.prolongation().coarse_count();
    if (size > direct_limit_ / 12 && size < 0.8 * level.prolongation().fine_count()) levels_.emplace_back();
    return true;
  }

  Index direct_limit_;
  std::shared_ptr<const EdgeGraph> finest_;
  const SymmetricMatrix* matrix_ = nullptr;
  std::deque<Level> levels_;  // from fine to coarse
  CholeskySolver bottom_;
  std::shared_ptr<const EdgeGraph> bottom_graph_;
  SymmetricMatrix factored_;  // the bottom's matrix; without a graph unless that is positive definite
};

}  // namespace ptcfem::detail
