#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "ptcfem/linear/lines.hpp"
#include "ptcfem/linear/raw_array.hpp"
#include "ptcfem/mesh/processor.hpp"

namespace ptcfem::detail {

/// Line Gauss–Seidel, which also damps the errors that a point smoother leaves on stretched cells: smooth along the
/// strong couplings and rough across them. Each stage of lines is one tridiagonal system, and its couplings to later
/// stages are one flat list, so no loop has a length that changes from row to row.
///
/// Blocks of stages are swept side by side. An entry a between two of them acts on old values, and |a|/2 is added to
/// the diagonal at both of its ends, so that the sweep converges for every positive definite matrix.
class LineSmoother {
 public:
  LineSmoother(const SymmetricMatrix& matrix, const Adjacency& adjacency) {
    const Lines lines(matrix, adjacency);
    rows_ = RawArray<Row>(adjacency.vertex_count());
    blocks_.resize(lines.block_count());
    std::size_t room = 0;
    for (Index block = 0; block < lines.block_count(); ++block) {
      blocks_[block].starts.push_back({lines.vertices_before(lines.first_stage(block)), room});
      room += lines.most_couplings(block) + 1;
    }
    entries_ = RawArray<Entry>(room);
    edges_ = RawArray<Index>(room);
    parallel_tasks(lines.block_count(), [&](Index block) {
      for (Index stage = lines.first_stage(block); stage < lines.first_stage(block + 1); ++stage) {
        add_stage(lines, block, stage, adjacency);
      }
    });
  }

  /// Returns false if a line shows that the matrix is not positive definite. `scratch` has its size.
  bool factorize(const SymmetricMatrix& matrix, Eigen::VectorXd& scratch) {
    parallel_for(matrix.graph->vertex_count(), [&](Index v) { scratch[v] = matrix.diagonal[v]; });
    for_blocks([&](Block& block) {
      for (std::size_t i = 0; i < block.crossings.size(); ++i) {
        block.crossings[i].value = matrix.off_diagonal[block.crossing_edges[i]];
        scratch[block.crossings[i].tail] += std::abs(block.crossings[i].value) / 2;
      }
      for (std::size_t i = block.starts.front().entry; i < block.starts.back().entry; ++i) {
        entries_[i].value = matrix.off_diagonal[edges_[i]];
      }
      const std::span<Row> rows(rows_.data() + block.starts.front().row, rows_.data() + block.starts.back().row);
      block.positive = eliminate(rows, scratch, matrix.off_diagonal);
    });
    return std::all_of(blocks_.begin(), blocks_.end(), [](const Block& block) { return block.positive; });
  }

  /// One sweep from x = 0 and from the last stage to the first. It also gives right_side − A·x.
  void presmooth(const Eigen::VectorXd& right_side, Eigen::VectorXd& x, Eigen::VectorXd& residual) {
    for_blocks([&](Block& block) {
      for (std::size_t stage = block.starts.size() - 1; stage-- > 0;) {
        relax(block, stage, right_side.data(), x.data(), residual.data(), -look_ahead);
      }
    });
    subtract_crossings(x, residual);
  }

  /// The adjoint sweep, from the given x. It uses up the right side.
  void postsmooth(Eigen::VectorXd& right_side, Eigen::VectorXd& x) {
    subtract_crossings(x, right_side);
    for_blocks([&](Block& block) {
      for (std::size_t stage = 0; stage + 1 < block.starts.size(); ++stage) {
        relax(block, stage, right_side.data(), x.data(), right_side.data(), look_ahead);
      }
    });
  }

  /// The memory that a sweep reads, besides its vectors.
  [[nodiscard]] std::size_t bytes_read() const {
    std::size_t entries = 0;
    for (const Block& block : blocks_)
      entries += block.starts.back().entry - block.starts.front().entry + block.crossings.size();
    return rows_.size() * sizeof(Row) + entries * sizeof(Entry);
  }

 private:
  static constexpr Index look_ahead = 1500;  // rows; more than a tile

  struct Row {
    Index vertex;
    Index link;  // the edge to the row before, or −1 where a line begins
    double multiplier;
    double inverse_pivot;
  };

  struct Entry {
    Index tail;  // a place within its stage; in a crossing, a vertex
    Index head;
    double value;
  };

  struct Start {
    Index row;
    std::size_t entry;
  };

  struct Block {
    std::vector<Start> starts;     // of each stage, and the end of the last
    std::vector<Entry> crossings;  // the entries that lead to other blocks
    std::vector<Index> crossing_edges;
    std::vector<double> buffer;  // the values of one stage
    bool positive = false;
  };

  template <class Task>
  void for_blocks(const Task& task) {
    parallel_tasks(static_cast<Index>(blocks_.size()), [&](Index block) { task(blocks_[block]); });
  }

  void add_stage(const Lines& lines, Index number, Index stage, const Adjacency& adjacency) {
    Block& block = blocks_[number];
    const Index begin = lines.first_stage(number);
    const Index end = lines.first_stage(number + 1);
    auto [row, entry] = block.starts.back();
    Index place = 0;
    Index before = -1;
    for (const Index v : lines.vertices(stage)) {
      Index link = -1;
      for (const auto [vertex, edge] : adjacency[v]) {
        const Index other = lines.stage_of(vertex);
        if (other < begin || other >= end) {
          block.crossings.push_back({v, vertex, 0});
          block.crossing_edges.push_back(edge);
          continue;
        }
        link = vertex == before ? edge : link;
        entries_[entry] = {place, vertex, 0};  // kept only if it leads to a later stage, which no branch could predict
        edges_[entry] = edge;
        entry += static_cast<std::size_t>(other > stage);
      }
      rows_[row + place++] = {v, link, 0, 0};
      before = v;
    }
    block.starts.push_back({row + place, entry});
    block.buffer.resize(std::max<std::size_t>(block.buffer.size(), place));
  }

  /// L·D·Lᵀ of tridiagonal rows. Returns whether D is positive.
  static bool eliminate(std::span<Row> rows, const Eigen::VectorXd& diagonal, const Eigen::VectorXd& off_diagonal) {
    for (Row& row : rows) {  // the cache misses overlap here, but would not in the recurrence
      row.multiplier = row.link < 0 ? 0 : off_diagonal[row.link];
      row.inverse_pivot = diagonal[row.vertex];
    }
    bool positive = true;
    double inverse_pivot = 0;
    for (Row& row : rows) {
      const double link = row.multiplier;
      row.multiplier = link * inverse_pivot;
      const double pivot = row.inverse_pivot - row.multiplier * link;
      row.inverse_pivot = inverse_pivot = 1 / pivot;
      positive = positive && pivot > 0 && inverse_pivot > 0;
    }
    return positive;
  }

  /// Solves for one stage, given x on the later ones. Then `rest` is 0 on it, and lacks its share on the later ones.
  /// Lines run across the numbering, so the processor is told which values the rows `lead` further on will need.
  void relax(Block& block, std::size_t stage, const double* right_side, double* x, double* rest, Index lead) {
    const Start begin = block.starts[stage];
    const Start end = block.starts[stage + 1];
    const Index size = end.row - begin.row;
    const Row* const rows = rows_.data() + begin.row;
    const Row* const ahead = rows_.data() + std::clamp(begin.row + lead, 0, static_cast<Index>(rows_.size()) - size);
    const std::span<const Entry> entries(entries_.data() + begin.entry, end.entry - begin.entry);
    double* const own = block.buffer.data();

    std::fill_n(own, size, 0.0);
    for (const auto [tail, head, value] : entries) own[tail] -= value * x[head];
    double carried = 0;
    for (Index i = 0; i < size; ++i) {
      carried = (own[i] + right_side[rows[i].vertex]) - rows[i].multiplier * carried;
      own[i] = carried * rows[i].inverse_pivot;
      rest[rows[i].vertex] = 0;
      prefetch(right_side + ahead[i].vertex);
      prefetch(rest + ahead[i].vertex);
      prefetch(x + ahead[i].vertex);
    }
    carried = 0;
    for (Index i = size - 1; i >= 0; --i) {
      const double value = own[i] - carried;
      x[rows[i].vertex] = own[i] = value;
      carried = rows[i].multiplier * value;
    }
    for (const auto [tail, head, value] : entries) rest[head] -= value * own[tail];
  }

  void subtract_crossings(const Eigen::VectorXd& x, Eigen::VectorXd& rest) {
    for_blocks([&](const Block& block) {
      for (const auto [tail, head, value] : block.crossings)
        rest[tail] -= value * x[head] - std::abs(value) / 2 * x[tail];
    });
  }

  RawArray<Row> rows_;
  RawArray<Entry> entries_;
  RawArray<Index> edges_;  // the source of each entry
  std::vector<Block> blocks_;
};

}  // namespace ptcfem::detail
