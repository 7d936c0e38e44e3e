#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/mesh/bounding_box.hpp"
#include "ptcfem/mesh/delaunay_refinement.hpp"
#include "ptcfem/mesh/make_mesh.hpp"
#include "ptcfem/mesh/meshers.hpp"

namespace ptcfem {
namespace detail {

inline bool lexically_before(const Point<2>& a, const Point<2>& b) { return a[0] != b[0] ? a[0] < b[0] : a[1] < b[1]; }

/// Meshes the domain inside one ring of corners and outside the others. Side i starts at corner i.
class PolygonMesher {
 public:
  void add_ring(std::vector<Point<2>> ring) {
    const std::string name = ring_name(ring_starts_.size() - 1);
    for (const Point<2>& corner : ring) {
      if (!corner.allFinite()) refuse(name, " has the corner ", corner, "; coordinates must be finite numbers");
    }
    if (ring.size() > 1 && ring.front() == ring.back()) ring.pop_back();
    if (ring.size() < 3) refuse(name, " has ", ring.size(), " corners; it needs at least 3");
    corners_.insert(corners_.end(), ring.begin(), ring.end());
    ring_starts_.push_back(corner_count());
  }

  Mesh<2> mesh() && {
    check_corners_differ();
    insert_corners();
    for (std::size_t ring = 0; ring + 1 < ring_starts_.size(); ++ring) insert_sides(ring);
    std::vector<Index> domain = cut_out_domain();
    RawMesh<2> raw = refined(std::move(domain));
    name_sides(raw);
    return make_mesh(std::move(raw));
  }

 private:
  static constexpr Index first_corner = 3;  // the vertex of corner 0, after those of the outer triangle

  template <class... Parts>
  [[noreturn]] static void refuse(const Parts&... parts) {
    throw std::invalid_argument(message(parts...));
  }

  static std::string ring_name(std::size_t ring) { return ring == 0 ? "the polygon" : message("hole ", ring); }
  [[nodiscard]] Index corner_count() const { return static_cast<Index>(corners_.size()); }

  void check_corners_differ() const {
    std::vector<Point<2>> sorted = corners_;
    std::sort(sorted.begin(), sorted.end(), lexically_before);
    if (const auto twice = std::adjacent_find(sorted.begin(), sorted.end()); twice != sorted.end()) {
      refuse("the corner ", *twice, " is repeated; give each corner once, and let no two outlines touch");
    }
  }

  /// Scales the corners by a power of two into (−1, 1)², where no product overflows, and inserts them with a stride
  /// that halves, each by a short walk from an earlier neighbour.
  void insert_corners() {
    double largest = 0;
    for (const Point<2>& corner : corners_) largest = std::max(largest, corner.cwiseAbs().maxCoeff());
    exponent_ = std::ilogb(largest) + 1;
    const auto scaled = [&](double x) { return std::ldexp(x, -exponent_) + 0x1p-400 - 0x1p-400; };  // nor underflows
    for (const Point<2>& corner : corners_) mesh_.add_vertex({scaled(corner[0]), scaled(corner[1])});
    mesh_.insert(first_corner, 0);
    for (auto stride = static_cast<Index>(std::bit_floor(corners_.size())); stride > 0; stride /= 2) {
      for (Index corner = stride; corner < corner_count(); corner += 2 * stride) {
        const Index vertex = first_corner + corner;
        const Index cell = mesh_.walk(mesh_.leaving(vertex - stride) / 3, mesh_.point(vertex));
        for (const Index other : mesh_.data().cells[cell]) {
          if (mesh_.point(other) != mesh_.point(vertex)) continue;
          refuse("the corner ", corners_[corner], " is too near to another for double precision; remove it");
        }
        mesh_.insert(vertex, cell);
      }
    }
  }

  /// Adds a ring's sides as facets with the domain on their left.
  void insert_sides(std::size_t ring) {
    const Index begin = ring_starts_[ring];
    const Index count = ring_starts_[ring + 1] - begin;
    const auto vertex = [&](Index i) { return first_corner + begin + i % count; };
    const auto point = [&](Index i) { return mesh_.point(vertex(i)); };
    Index lowest = 0;  // a convex corner, which tells the orientation
    for (Index i = 1; i < count; ++i) lowest = lexically_before(point(i), point(lowest)) ? i : lowest;
    const bool forwards = (orientation(point(lowest + count - 1), point(lowest), point(lowest + 1)) > 0) == (ring == 0);
    for (Index i = 0; i < count; ++i) {
      const auto obstacle = mesh_.add_segment(vertex(forwards ? i : i + 1), vertex(forwards ? i + 1 : i), begin + i);
      if (obstacle.vertex == absent && obstacle.facet == absent) continue;
      refuse("side ", begin + i + 1, " of ", ring_name(ring), ", from ", corners_[begin + i], " to ",
             corners_[begin + (i + 1) % count], ", ",
             obstacle.facet != absent ? message("crosses side ", obstacle.facet + 1)
                                      : message("runs through the corner ", corners_[obstacle.vertex - first_corner]),
             "; list the corners in order around each outline, and let no outline cross or touch itself or another");
    }
  }

  /// The cells that can be reached from the first side without crossing a side. They must border on all rings.
  std::vector<Index> cut_out_domain() {
    for (Index side = 0; side < corner_count(); ++side) mesh_.detach(mesh_.half_of(side));
    std::vector<Index> cells = mesh_.enclosed_cells(mesh_.half_of(0) / 3);
    outside_.assign(mesh_.cell_count(), true);
    for (const Index cell : cells) outside_[cell] = false;
    for (std::size_t ring = 1; ring + 1 < ring_starts_.size(); ++ring) {
      if (!outside_[mesh_.half_of(ring_starts_[ring]) / 3]) continue;
      refuse(ring_name(ring), ", with the corner ", corners_[ring_starts_[ring]],
             ", is outside the polygon or inside another hole; each hole must lie in the domain");
    }
    return cells;
  }

  RawMesh<2> refined(std::vector<Index> domain) {
    BoundingBox<2> box;
    for (Index corner = 0; corner < corner_count(); ++corner) box.add(mesh_.point(first_corner + corner));
    DelaunayRefinement(mesh_, std::move(domain), 0.15 * box.sides().norm()).run();
    outside_.resize(mesh_.cell_count(), false);

    RawMesh<2> raw;
    for (const Point<2>& x : mesh_.points()) {
      raw.vertices.emplace_back(std::ldexp(x[0], exponent_), std::ldexp(x[1], exponent_));
    }
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!outside_[cell]) raw.cells.push_back(mesh_.data().cells[cell]);
    }
    raw.facets = mesh_.data().facets;
    return raw;
  }

  void name_sides(RawMesh<2>& raw) const {
    for (Index side = 0; side < corner_count(); ++side) raw.boundaries.push_back({"", side + 1, {side}});
    for (std::size_t ring = 0; ring + 1 < ring_starts_.size(); ++ring) {
      std::vector<Index> sides(ring_starts_[ring + 1] - ring_starts_[ring]);
      std::iota(sides.begin(), sides.end(), ring_starts_[ring]);
      const int number = raw.boundaries.back().number + 1;
      raw.boundaries.push_back({ring == 0 ? "outer" : message("hole", ring), number, std::move(sides)});
    }
  }

  std::vector<Point<2>> corners_;
  std::vector<Index> ring_starts_{0};
  int exponent_ = 0;
  Delaunay mesh_;
  std::vector<bool> outside_;
};

}  // namespace detail

template <class>
Mesh<2> polygon(const std::vector<Point<2>>& corners, const std::vector<std::vector<Point<2>>>& holes) {
  detail::PolygonMesher mesher;
  mesher.add_ring(corners);
  for (const std::vector<Point<2>>& hole : holes) mesher.add_ring(hole);
  return std::move(mesher).mesh();
}

}  // namespace ptcfem
