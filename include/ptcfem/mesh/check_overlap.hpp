#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "ptcfem/mesh/cell_tree.hpp"
#include "ptcfem/mesh/rounding.hpp"
#include "ptcfem/mesh/side_table.hpp"

namespace ptcfem::detail {

template <int Dim>
[[noreturn]] void refuse_overlap(const MeshData<Dim>& data, const Cell<Dim>& one, const Cell<Dim>& other) {
  throw std::invalid_argument(message("two cells overlap: one has the corners ", corners_text<Dim>(data.vertices, one),
                                      " and the other ", corners_text<Dim>(data.vertices, other),
                                      "; mesh each part of the domain once"));
}

/// Throws if two cells overlap.
inline void check_overlap(const MeshData<1>& data, const SideTable<1>&, const std::vector<bool>&) {
  const auto end = [&](const Cell<1>& cell, int which) { return data.vertices[cell[which]][0]; };
  std::vector<Cell<1>> cells = data.cells;
  std::sort(cells.begin(), cells.end(), [&](const Cell<1>& a, const Cell<1>& b) { return end(a, 0) < end(b, 0); });
  for (std::size_t c = 1; c < cells.size(); ++c) {
    if (end(cells[c], 0) < end(cells[c - 1], 1)) refuse_overlap(data, cells[c - 1], cells[c]);
  }
}

/// Twice the area of the triangle abx, and how much of it may be due to rounding.
struct RoundedArea {
  RoundedArea(const Point<2>& a, const Point<2>& b, const Point<2>& x) : value(cross(b - a, x - a)) {
    const Point<2> size = a.cwiseAbs().cwiseMax(b.cwiseAbs()).cwiseMax(x.cwiseAbs());
    rounding = 16 * machine_epsilon * (std::abs(b[0] - a[0]) * size[1] + std::abs(b[1] - a[1]) * size[0]);
  }

  double value;
  double rounding;
};

/// Whether a triangle lies beyond an edge of another. Two triangles are apart if either does.
inline bool lies_beyond(const std::vector<Point<2>>& vertices, const Cell<2>& cell, const Cell<2>& other) {
  for (int i = 0; i < 3; ++i) {
    const auto is_beyond = [&](Index vertex) {
      const RoundedArea area(vertices[other[i]], vertices[other[(i + 1) % 3]], vertices[vertex]);
      return area.value <= area.rounding;
    };
    if (is_beyond(cell[0]) && is_beyond(cell[1]) && is_beyond(cell[2])) return true;
  }
  return false;
}

/// A boundary edge, and the points that lie on it as far as a file's digits can tell.
struct EdgeStrip {
  Point<2> start;
  Point<2> end;
  double area;  // twice that between the edge and a point at the rim of the strip

  [[nodiscard]] Point<2> outward_reach() const {
    return Point<2>(end[1] - start[1], start[0] - end[0]) * (area / (end - start).squaredNorm());
  }

  [[nodiscard]] bool has_between_ends(const Point<2>& x) const {
    const RoundedArea offset(start, end, x);
    const double foot = (x - start).dot(end - start) / (end - start).squaredNorm();
    return std::abs(offset.value) <= area + offset.rounding / 4 && std::abs(foot - 0.5) < 0.499;
  }
};

/// Throws if a vertex lies inside the edge, which has a cell on one side only.
inline void check_hanging_nodes(const MeshData<2>& data, const CellTree& tree, const std::array<Index, 2>& ends,
                                const Cell<2>& owner) {
  const EdgeStrip strip{data.vertices[ends[0]], data.vertices[ends[1]], 2e-5 * cell_measure<2>(data.vertices, owner)};
  const auto check_corners = [&](Index cell) {
    for (const Index vertex : data.cells[cell]) {
      if (!strip.has_between_ends(data.vertices[vertex]) || std::count(owner.begin(), owner.end(), vertex) > 0)
        continue;
      throw std::invalid_argument(message("the vertex ", data.vertices[vertex], " is a hanging node: it lies inside ",
                                          facet_text<2>(data.vertices, ends),
                                          "; cut that edge's cell there or, for a slit, tag both sides as boundary"));
    }
  };
  tree.for_cells_along(strip.start, strip.end, check_corners);
  tree.for_cells_along(strip.start + strip.outward_reach(), strip.end + strip.outward_reach(), check_corners);
}

/// Throws if two cells overlap, or if a vertex hangs on a boundary edge whose piece is not `declared`: the two sides
/// of a declared slit need not match. Cells that pair up across their edges cover each point as often as the boundary
/// winds around it, so any overlap reaches the boundary, and only the cells there are examined.
inline void check_overlap(const MeshData<2>& data, const SideTable<2>& table, const std::vector<bool>& declared) {
  const auto for_boundary = [&](const auto& visit) {
    for (const Facet<2>& facet : data.facets) {
      const Side<2>& side = table.sides()[*table.find(facet.vertices)];
      if (!side.interior()) visit(facet, data.cells[std::max(side.left, side.right)]);
    }
  };
  const CellTree tree(data);
  // Hanging nodes come first, because one with rounded digits is also a slight overlap.
  for_boundary([&](const Facet<2>& facet, const Cell<2>& owner) {
    if (!declared[facet.piece]) check_hanging_nodes(data, tree, facet.vertices, owner);
  });
  for_boundary([&](const Facet<2>& facet, const Cell<2>& owner) {
    tree.for_cells_along(data.vertices[facet.vertices[0]], data.vertices[facet.vertices[1]], [&](Index cell) {
      const Cell<2>& other = data.cells[cell];
      if (other == owner || lies_beyond(data.vertices, other, owner) || lies_beyond(data.vertices, owner, other))
        return;
      refuse_overlap(data, owner, other);
    });
  });
}

}  // namespace ptcfem::detail
