#pragma once

#include <array>
#include <deque>
#include <random>
#include <utility>
#include <vector>

#include "ptcfem/mesh/planar_triangulation.hpp"
#include "ptcfem/mesh/predicates.hpp"

namespace ptcfem::detail {

/// A constrained Delaunay triangulation: no cell's circumcircle holds a vertex that it can see past the facets.
class Delaunay : public PlanarTriangulation {
 public:
  /// One triangle around the square (−1, 1)², which must hold all points to come.
  Delaunay() : PlanarTriangulation({{{-8, -4}, {8, -4}, {0, 8}}, {{0, 1, 2}}, {0}, {}, {}}) {}

  /// 1 if x is on the side of a half-edge where its cell is, −1 if on the other, 0 if on its line.
  [[nodiscard]] int side(Index half, const Point<2>& x) const {
    return orientation(point(from(half)), point(to(half)), x);
  }

  [[nodiscard]] bool in_circumcircle(Index cell, const Point<2>& x) const {
    return surely_in_circle(point(from(3 * cell)), point(to(3 * cell)), point(apex(3 * cell)), x);
  }

  /// The cell that holds x, by a walk from another. Random turns keep it from going round in circles.
  [[nodiscard]] Index walk(Index cell, const Point<2>& x) const {
    for (std::minstd_rand random;;) {
      Index half = 3 * cell + static_cast<Index>(random() % 3);
      int passed = 0;
      for (; passed < 3 && side(half, x) >= 0; ++passed) half = next_edge(half);
      if (passed == 3) return cell;
      cell = twin(half) / 3;
    }
  }

  /// Inserts a new vertex that lies in a cell or on its edge. Returns the cells that have changed.
  std::vector<Index> insert(Index vertex, Index cell) {
    for (const Index half : {3 * cell, 3 * cell + 1, 3 * cell + 2}) {
      if (side(half, point(vertex)) == 0) return restore(split_edge(half, vertex));
    }
    return restore(split_cell(cell, vertex));
  }

  /// Flips edges, starting with those of some cells, until all are Delaunay. Returns those cells and the changed ones.
  std::vector<Index> restore(std::vector<Index> cells) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Index cell = cells[i];
      for (const Index half : {3 * cell, 3 * cell + 1, 3 * cell + 2}) {
        if (facet(half) != absent || twin(half) == absent || !in_circumcircle(cell, point(apex(twin(half))))) continue;
        cells.insert(cells.end(), {cell, twin(half) / 3});
        turn_edge(*this, half);
        break;
      }
    }
    return cells;
  }

  /// What stands in the way of a facet: a vertex on it, or another facet across it.
  struct Obstacle {
    Index vertex = absent;
    Index facet = absent;
  };

  /// Makes the segment from a to b a facet by flipping the edges across it, unless there is an obstacle.
  Obstacle add_segment(Index a, Index b, Index piece) {
    std::deque<std::array<Index, 2>> across;
    if (const Obstacle found = trace(a, b, across); found.vertex != absent || found.facet != absent) return found;
    std::vector<Index> changed;
    for (; !across.empty(); across.pop_front()) {
      const Index half = find(across.front()[0], across.front()[1]);
      const Point<2> left = point(apex(half));
      const Point<2> right = point(apex(twin(half)));
      if (orientation(left, right, point(from(half))) * orientation(left, right, point(to(half))) < 0) {
        changed.insert(changed.end(), {half / 3, twin(half) / 3});
        turn_edge(*this, half);
        if (orientation(point(a), point(b), left) * orientation(point(a), point(b), right) >= 0) continue;
      }
      across.push_back({from(half), to(half)});  // its turn comes again, when others have made room
    }
    add_facet(find(a, b), piece);
    restore(std::move(changed));
    return {};
  }

  /// The cells that can be reached from one without crossing a facet. The facets must fence them in.
  [[nodiscard]] std::vector<Index> enclosed_cells(Index first) const {
    std::vector<Index> cells{first};
    std::vector<bool> seen(cell_count());
    seen[first] = true;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      for (const Index half : {3 * cells[i], 3 * cells[i] + 1, 3 * cells[i] + 2}) {
        if (facet(half) != absent || seen[twin(half) / 3]) continue;
        cells.push_back(twin(half) / 3);
        seen[cells.back()] = true;
      }
    }
    return cells;
  }

 private:
  [[nodiscard]] Index turn_left(Index half) const { return twin(previous_edge(half)); }

  /// The half-edge from a to b. The search goes round the higher vertex, which is none of the outer triangle's.
  [[nodiscard]] Index find(Index a, Index b) const {
    if (a < b) return twin(find(b, a));
    Index half = leaving(a);
    while (to(half) != b) half = turn_left(half);
    return half;
  }

  /// Lists the edges across the segment from a to b.
  Obstacle trace(Index a, Index b, std::deque<std::array<Index, 2>>& across) const {
    Index half = leaving(a);
    while (side(half, point(b)) < 0 || side(previous_edge(half), point(b)) <= 0) half = turn_left(half);
    if (side(half, point(b)) == 0) return to(half) == b ? Obstacle{absent, facet(half)} : Obstacle{to(half), absent};
    for (half = next_edge(half); facet(half) == absent;) {
      across.push_back({from(half), to(half)});
      const Index beyond = apex(twin(half));
      const int turn = orientation(point(a), point(b), point(beyond));
      if (turn == 0) return {beyond == b ? absent : beyond, absent};
      half = turn > 0 ? next_edge(twin(half)) : previous_edge(twin(half));
    }
    return {absent, facet(half)};
  }
};

}  // namespace ptcfem::detail
