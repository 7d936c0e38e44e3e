#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <limits>
#include <memory>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include "ptcfem/mesh/mesh_data.hpp"
#include "ptcfem/mesh/rounding.hpp"

namespace ptcfem::detail {

/// Finds the triangles near a point. A node sorts its cells into those left of, right of and across the line through
/// one of their own edges, so the tree follows thin layers in any direction, where boxes would overlap. A node is
/// split when a search first reaches it: a few searches cost O(n) in all, and many cost O(log n) each on average.
class CellTree {
 public:
  /// The arrays must outlive the tree.
  explicit CellTree(const MeshData<2>& mesh) : mesh_(&mesh), order_(mesh.cells.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    root_->end = static_cast<Index>(order_.size());
    for (const Facet<2>& facet : mesh.facets) {
      rounding_ = rounding_.cwiseMax(8 * machine_epsilon * mesh_->vertices[facet.vertices[0]].cwiseAbs());
    }
  }

  /// Calls found(cell), until it returns true, for a set of cells that has all those that hold x.
  template <class Found>
  bool search(const Point<2>& x, const Found& found) const {
    return search(*root_, x, found);
  }

  /// Calls visit(cell) for a set of cells that has all those that touch the segment from a to b.
  template <class Visit>
  void for_cells_along(const Point<2>& a, const Point<2>& b, const Visit& visit) const {
    for_cells_along(*root_, a, b, visit);
  }

  /// How far rounding can move a point of the domain along each axis.
  [[nodiscard]] const Point<2>& rounding() const { return rounding_; }

 private:
  enum Part { left, right, across };
  static constexpr Index leaf_size = 12;
  static constexpr int sample_size = 12;
  static constexpr int candidate_cells = 3;

  struct Line {
    Point<2> start{0, 0};
    Point<2> direction{0, 0};

    [[nodiscard]] double side(const Point<2>& x) const { return cross(direction, x - start); }
  };

  struct Node {
    Index begin = 0;  // its cells are order_[begin] to order_[end − 1]
    Index end = 0;
    std::atomic<bool> ready = false;
    Line line;
    std::unique_ptr<std::array<Node, 3>> parts;
    std::mutex splitting;
  };

  template <class Found>
  bool search(Node& node, const Point<2>& x, const Found& found) const {
    if (is_leaf(node)) return std::any_of(order_.begin() + node.begin, order_.begin() + node.end, found);
    const double side = node.line.side(x);
    const bool on_line = std::abs(side) <= side_rounding(node.line);
    std::array<Node, 3>& parts = *node.parts;
    return search(parts[side >= 0 ? left : right], x, found) || search(parts[across], x, found) ||
           (on_line && search(parts[side >= 0 ? right : left], x, found));
  }

  template <class Visit>
  void for_cells_along(Node& node, const Point<2>& a, const Point<2>& b, const Visit& visit) const {
    if (is_leaf(node)) {
      std::for_each(order_.begin() + node.begin, order_.begin() + node.end, visit);
      return;
    }
    for_cells_along((*node.parts)[across], a, b, visit);
    for (const Part part : {left, right}) {
      const double sign = part == left ? 1 : -1;
      const double depth_a = sign * node.line.side(a) + 4 * side_rounding(node.line);
      const double depth_b = sign * node.line.side(b) + 4 * side_rounding(node.line);
      if (depth_a < 0 && depth_b < 0) continue;
      const auto crossing = [&]() -> Point<2> { return a + depth_a / (depth_a - depth_b) * (b - a); };
      for_cells_along((*node.parts)[part], depth_a < 0 ? crossing() : a, depth_b < 0 ? crossing() : b, visit);
    }
  }

  [[nodiscard]] bool is_leaf(Node& node) const {
    if (node.end - node.begin > leaf_size && !node.ready.load(std::memory_order_acquire)) split(node);
    return !node.parts;
  }

  [[nodiscard]] double side_rounding(const Line& line) const {
    return std::abs(line.direction[0]) * rounding_[1] + std::abs(line.direction[1]) * rounding_[0];
  }

  [[nodiscard]] Part part_of(Index cell, const Line& line) const {
    const auto side = [&](int corner) { return line.side(mesh_->vertices[mesh_->cells[cell][corner]]); };
    const std::array sides{side(0), side(1), side(2)};
    const int reaches_right = std::min(std::min(sides[0], sides[1]), sides[2]) < 0 ? 1 : 0;
    const int reaches_left = std::max(std::max(sides[0], sides[1]), sides[2]) > 0 ? 1 : 0;
    return static_cast<Part>(reaches_right * (1 + reaches_left));
  }

  /// Of the edges of a few cells, the one that leaves a search the fewest cells of a sample.
  [[nodiscard]] Line choose_line(const Node& node) const {
    std::array<Index, sample_size> sample{};
    double place = 0.5;
    for (Index& cell : sample) {
      cell = order_[node.begin + static_cast<Index>(place * (node.end - node.begin))];
      place += place < 0.381966 ? 0.618034 : -0.381966;  // golden steps do not resonate with a grid
    }
    Line best;
    int least_cost = std::numeric_limits<int>::max();
    for (int edge = 0; edge < 3 * candidate_cells; ++edge) {
      const Cell<2>& cell = mesh_->cells[sample[edge / 3]];
      const Point<2>& start = mesh_->vertices[cell[edge % 3]];
      const Line line{start, mesh_->vertices[cell[(edge + 1) % 3]] - start};
      std::array<int, 3> count{};
      for (const Index other : sample) ++count[part_of(other, line)];
      const int cost = count[left] * count[left] + count[right] * count[right] + count[across] * sample_size;
      if (cost >= least_cost) continue;
      least_cost = cost;
      best = line;
    }
    return best;
  }

  void split(Node& node) const {
    const std::lock_guard lock(node.splitting);
    if (node.ready) return;
    node.line = choose_line(node);
    const std::vector<Index> cells(order_.begin() + node.begin, order_.begin() + node.end);
    std::vector<std::uint8_t> part(cells.size());
    std::array<Index, 3> count{};
    for (std::size_t i = 0; i < cells.size(); ++i) part[i] = part_of(cells[i], node.line);
    for (const std::uint8_t which : part) ++count[which];
    if (*std::max_element(count.begin(), count.end()) < node.end - node.begin) {
      node.parts = std::make_unique<std::array<Node, 3>>();
      std::array<Index, 3> next{node.begin, node.begin + count[left], node.end - count[across]};
      for (const Part which : {left, right, across}) {
        (*node.parts)[which].begin = next[which];
        (*node.parts)[which].end = next[which] + count[which];
      }
      for (std::size_t i = 0; i < cells.size(); ++i) order_[next[part[i]]++] = cells[i];
    }
    node.ready.store(true, std::memory_order_release);
  }

  const MeshData<2>* mesh_;
  mutable std::vector<Index> order_;  // a node's range is rearranged once, under its lock, before anyone reads it
  std::unique_ptr<Node> root_ = std::make_unique<Node>();
  Point<2> rounding_{0, 0};
};

}  // namespace ptcfem::detail
