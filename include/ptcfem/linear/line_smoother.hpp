#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "ptcfem/linear/lines.hpp"

namespace ptcfem::detail {

/// Gauss–Seidel over the stages of one block of lines. Each stage is one tridiagonal system, and its couplings to
/// later stages are one flat list, so no loop has a length that changes from row to row.
class LineBlock {
 public:
  LineBlock() = default;

  LineBlock(const Lines& lines, Index block, const Adjacency& adjacency) {
    const Index begin = lines.first_stage(block);
    const Index end = lines.first_stage(block + 1);
    std::size_t degrees = 0;
    std::size_t longest = 0;
    for (Index stage = begin; stage < end; ++stage) {
      for (const Index vertex : lines.vertices(stage)) degrees += adjacency.degree(vertex);
      longest = std::max(longest, lines.vertices(stage).size());
    }
    rows_.reserve(lines.vertices_before(end) - lines.vertices_before(begin));
    couplings_.reserve(degrees / 2);
    buffer_.resize(longest);
    std::vector<Coupling> found;
    for (Index stage = begin; stage < end; ++stage) add_stage(lines, stage, begin, end, adjacency, found);
  }

  /// The entries that join this block to others, by vertex.
  [[nodiscard]] const std::vector<Coupling>& crossings() const { return crossings_; }

  /// Factorises the stages with this diagonal. Returns whether all are positive definite.
  bool factorize(const double* diagonal, const double* off_diagonal) {
    bool positive = true;
    double inverse_pivot = 0;
    for (Row& row : rows_) {
      const double link = row.link < 0 ? 0 : off_diagonal[row.link];
      row.multiplier = link * inverse_pivot;
      const double pivot = diagonal[row.vertex] - row.multiplier * link;
      row.inverse_pivot = inverse_pivot = 1 / pivot;
      positive = positive && pivot > 0 && inverse_pivot > 0;
    }
    return positive;
  }

  /// Sweeps from the last stage to the first, starting from x = 0, and leaves the residual.
  void sweep_backwards(const double* off_diagonal, const double* right_side, double* x, double* residual) {
    for (std::size_t stage = starts_.size() - 1; stage-- > 0;) relax(stage, off_diagonal, right_side, x, residual);
  }

  /// Sweeps from the first stage to the last, and uses up the right side.
  void sweep_forwards(const double* off_diagonal, double* right_side, double* x) {
    for (std::size_t stage = 0; stage + 1 < starts_.size(); ++stage)
      relax(stage, off_diagonal, right_side, x, right_side);
  }

 private:
  struct Row {
    Index vertex;
    Index link;  // the edge to the row before, or −1 where a line begins
    double multiplier = 0;
    double inverse_pivot = 0;
  };

  struct Start {
    std::size_t row = 0;
    std::size_t coupling = 0;
  };

  void add_stage(const Lines& lines, Index stage, Index begin, Index end, const Adjacency& adjacency,
                 std::vector<Coupling>& found) {
    std::size_t count = 0;
    Index place = 0;
    Index before = -1;
    for (const Index v : lines.vertices(stage)) {
      if (found.size() < count + adjacency.degree(v)) found.resize(2 * (count + adjacency.degree(v)));
      Index link = -1;
      for (const auto [vertex, edge] : adjacency[v]) {
        const Index other = lines.stage_of(vertex);
        if (other < begin || other >= end) {
          crossings_.push_back({v, vertex, edge});
          continue;
        }
        link = vertex == before ? edge : link;
        found[count] = {place, vertex, edge};  // kept only if it leads to a later stage, which no branch could predict
        count += other > stage ? 1 : 0;
      }
      rows_.push_back({v, link});
      before = v;
      ++place;
    }
    couplings_.insert(couplings_.end(), found.data(), found.data() + count);
    starts_.push_back({rows_.size(), couplings_.size()});
  }

  /// Solves for one stage, given x on the later ones. Then `rest` is 0 on it, and lacks its share on the later ones.
  void relax(std::size_t stage, const double* off_diagonal, const double* right_side, double* x, double* rest) {
    const Row* const rows = rows_.data() + starts_[stage].row;
    const std::size_t size = starts_[stage + 1].row - starts_[stage].row;
    const std::span<const Coupling> couplings(couplings_.data() + starts_[stage].coupling,
                                              couplings_.data() + starts_[stage + 1].coupling);
    double* const own = buffer_.data();
    std::fill_n(own, size, 0.0);
    for (const auto [tail, head, edge] : couplings) own[tail] -= off_diagonal[edge] * x[head];
    double carried = 0;
    for (std::size_t i = 0; i < size; ++i) {
      carried = (own[i] + right_side[rows[i].vertex]) - rows[i].multiplier * carried;
      own[i] = carried * rows[i].inverse_pivot;
      rest[rows[i].vertex] = 0;
    }
    carried = 0;
    for (std::size_t i = size; i-- > 0;) {
      const double value = own[i] - carried;
      x[rows[i].vertex] = own[i] = value;
      carried = rows[i].multiplier * value;
    }
    for (const auto [tail, head, edge] : couplings) rest[head] -= off_diagonal[edge] * own[tail];
  }

  std::vector<Row> rows_;
  std::vector<Coupling> couplings_;  // a tail is a place within its stage
  std::vector<Start> starts_{Start{}};
  std::vector<Coupling> crossings_;
  std::vector<double> buffer_;
};

/// Line Gauss–Seidel, which also damps the errors that a point smoother leaves on stretched cells: smooth along the
/// strong couplings and rough across them. Blocks are swept side by side. An entry a between two of them acts on old
/// values, and |a|/2 is added to the diagonal at both of its ends, so that the sweep converges for every positive
/// definite matrix. The two sweeps are adjoint.
class LineSmoother {
 public:
  LineSmoother(const SymmetricMatrix& matrix, const Adjacency& adjacency) {
    const Lines lines(matrix, adjacency);
    blocks_.resize(lines.block_count());
    parallel_tasks(block_count(), [&](Index block) { blocks_[block] = LineBlock(lines, block, adjacency); });
  }

  /// Returns false if a line shows that the matrix is not positive definite.
  bool factorize(const SymmetricMatrix& matrix, Eigen::VectorXd& scratch) {
    parallel_for(matrix.graph->vertex_count(), [&](Index v) { scratch[v] = matrix.diagonal[v]; });
    std::array<bool, Blocks::most> positive{};
    parallel_tasks(block_count(), [&](Index block) {
      for (const auto [tail, head, edge] : blocks_[block].crossings())
        scratch[tail] += std::abs(matrix.off_diagonal[edge]) / 2;
      positive[block] = blocks_[block].factorize(scratch.data(), matrix.off_diagonal.data());
    });
    return std::count(positive.begin(), positive.end(), true) == block_count();
  }

  /// One sweep from x = 0; also gives right_side − A·x.
  void presmooth(const SymmetricMatrix& matrix, const Eigen::VectorXd& right_side, Eigen::VectorXd& x,
                 Eigen::VectorXd& residual) {
    parallel_tasks(block_count(), [&](Index block) {
      blocks_[block].sweep_backwards(matrix.off_diagonal.data(), right_side.data(), x.data(), residual.data());
    });
    subtract_crossings(matrix, x, residual);
  }

  /// One sweep in the opposite order, which uses up the right side.
  void postsmooth(const SymmetricMatrix& matrix, Eigen::VectorXd& right_side, Eigen::VectorXd& x) {
    subtract_crossings(matrix, x, right_side);
    parallel_tasks(block_count(), [&](Index block) {
      blocks_[block].sweep_forwards(matrix.off_diagonal.data(), right_side.data(), x.data());
    });
  }

 private:
  [[nodiscard]] Index block_count() const { return static_cast<Index>(blocks_.size()); }

  void subtract_crossings(const SymmetricMatrix& matrix, const Eigen::VectorXd& x, Eigen::VectorXd& rest) const {
    parallel_tasks(block_count(), [&](Index block) {
      for (const auto [tail, head, edge] : blocks_[block].crossings()) {
        const double entry = matrix.off_diagonal[edge];
        rest[tail] -= entry * x[head] - std::abs(entry) / 2 * x[tail];
      }
    });
  }

  std::vector<LineBlock> blocks_;
};

}  // namespace ptcfem::detail
