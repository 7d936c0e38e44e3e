#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/mesh/boundary_tree.hpp"
#include "ptcfem/mesh/delaunay.hpp"
#include "ptcfem/mesh/meshers.hpp"
#include "ptcfem/mesh/naming.hpp"

namespace ptcfem {
namespace detail {

/// Bisects the cells at a disk until they are small and clear of all facets, takes them out, and fills the cavity
/// around the circle with Delaunay triangles. The rest of the mesh stays as it is.
class HoleCutter {
 public:
  HoleCutter(const MeshData<2>& data, const Circle& circle)
      : mesh_(data), circle_(circle), shape_(circular_piece(circle)) {
    if (circle.radius < least_radius * std::max(circle.centre.norm(), extent(Mesh<2>(data))))
      refuse("is below 1e-9 of the domain's size or of its distance from the origin; enlarge it");
  }

  /// The mesh with the circle as its last facet piece.
  Selection<2> cut() && {
    while (refine_once()) continue;
    find_cavity();
    MeshData<2> data = mesh_.data();
    data.cells.clear();
    data.cell_pieces.clear();
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (in_cavity_[cell]) continue;
      data.cells.push_back(mesh_.data().cells[cell]);
      data.cell_pieces.push_back(mesh_.data().cell_pieces[cell]);
    }
    const auto piece = static_cast<Index>(data.labels.facet_pieces.size());
    data.labels.facet_pieces.push_back(shape_);
    fill_cavity(data, piece);
    drop_unused_vertices(data);
    orient_cells<2>(data.vertices, data.cells);
    check_mesh(data);
    return {Mesh<2>(std::move(data)), {piece}, {}};
  }

 private:
  static constexpr double least_radius = 1e-9;
  static constexpr double least_gap = 1e-5;  // in radii; a gap g takes some 20/√g vertices
  static constexpr double margin = 0.4;      // of a cell's diameter: nearer to the disk, it goes. Its arcs are lower
  static constexpr Index most_cuts = 1000000;
  static constexpr int least_arcs = 16;

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw std::invalid_argument(message("the hole of radius ", circle_.radius, " at ", circle_.centre, " ", parts...));
  }

  [[nodiscard]] BoundaryTree::Edge edge(Index half) const {
    return {mesh_.point(mesh_.from(half)), mesh_.point(mesh_.to(half)), 0, half / 3, half % 3};
  }

  [[nodiscard]] double diameter(Index cell) const {
    return std::sqrt(std::max(
        {mesh_.squared_length(3 * cell), mesh_.squared_length(3 * cell + 1), mesh_.squared_length(3 * cell + 2)}));
  }

  [[nodiscard]] bool holds_centre(Index cell) const {
    const auto is_left = [&](Index half) { return orientation(edge(half).start, edge(half).end, circle_.centre) >= 0; };
    return is_left(3 * cell) && is_left(3 * cell + 1) && is_left(3 * cell + 2);
  }

  [[nodiscard]] bool is_close(Index cell) const {
    const double reach = circle_.radius + margin * diameter(cell);
    const auto reaches = [&](Index half) { return edge(half).offset(circle_.centre).norm() < reach; };
    return reaches(3 * cell) || reaches(3 * cell + 1) || reaches(3 * cell + 2) || holds_centre(cell);
  }

  /// Throws if a facet comes too close.
  [[nodiscard]] std::vector<bool> vertices_on_facets() const {
    std::vector<bool> on_facet(mesh_.data().vertices.size());
    for (const Facet<2>& facet : mesh_.data().facets) {
      for (const Index vertex : facet.vertices) {
        on_facet[vertex] = true;
        if ((mesh_.point(vertex) - circle_.centre).norm() > (1 + least_gap) * circle_.radius) continue;
        refuse("touches or covers ", name_of(facet.piece), " at ", mesh_.point(vertex),
               "; move it or shrink it, to leave a gap of 1e-5 of its radius or more");
      }
    }
    return on_facet;
  }

  [[nodiscard]] std::string name_of(Index piece) const {
    const Labels& labels = mesh_.data().labels;
    std::string name;
    for (const Group& group : labels.boundaries) {
      if (!group.name.empty() && std::count(group.pieces.begin(), group.pieces.end(), piece) > 0)
        name = message(" \"", group.name, "\"");
    }
    return (labels.facet_pieces[piece].interior ? "the interface" : "the boundary") + name;
  }

  /// Bisects the close cells that are longer than the radius or have a vertex on a facet. False if there are none.
  bool refine_once() {
    const std::vector<bool> on_facet = vertices_on_facets();
    std::vector<std::pair<Index, Cell<2>>> marked;
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      const Cell<2>& corners = mesh_.data().cells[cell];
      const bool is_at_facet = on_facet[corners[0]] || on_facet[corners[1]] || on_facet[corners[2]];
      if ((is_at_facet || diameter(cell) > circle_.radius) && is_close(cell)) marked.emplace_back(cell, corners);
    }
    for (const auto& [cell, corners] : marked) {
      while (mesh_.data().cells[cell] == corners) {
        const Index half = end_of_longest_edge_path(mesh_, 3 * cell);
        if (++cuts_ > most_cuts || !is_divisible<2>(mesh_.points(), mesh_.data().cells[half / 3]))
          refuse("lies in cells that are too thin to make room for it; cut it from a coarser mesh");
        cut_edge(mesh_, half, 0.5);
      }
    }
    return !marked.empty();
  }

  /// The close cells that are joined to the one at the centre, and the half-edges around them.
  void find_cavity() {
    Index first = 0;
    while (first < mesh_.cell_count() && !holds_centre(first)) ++first;
    if (first == mesh_.cell_count()) refuse("lies outside the domain, or in another hole; move it into the domain");
    cell_piece_ = mesh_.data().cell_pieces[first];
    in_cavity_.assign(mesh_.cell_count(), false);
    in_cavity_[first] = true;
    for (std::vector<Index> pending{first}; !pending.empty();) {
      const Index cell = pending.back();
      pending.pop_back();
      for (const Index half : {3 * cell, 3 * cell + 1, 3 * cell + 2}) {
        const Index other = mesh_.twin(half) / 3;
        if (in_cavity_[other]) continue;
        in_cavity_[other] = is_close(other);
        in_cavity_[other] ? pending.push_back(other) : rim_.push_back(half);
      }
    }
  }

  [[nodiscard]] Point<2> on_ray(double turns, double height = 0) const {
    const double angle = 2 * std::numbers::pi * turns;
    return circle_.centre + (circle_.radius + height) * Point<2>(std::cos(angle), std::sin(angle));
  }

  /// Clockwise round the circle: the start of each arc, and then a point above its middle, which gives it a plump
  /// triangle. An arc is no longer than the way from its middle to the rim.
  [[nodiscard]] std::vector<Point<2>> ring() const {
    constexpr double apex_height = 0.6;  // of the arc's length
    std::vector<BoundaryTree::Edge> edges(rim_.size());
    std::transform(rim_.begin(), rim_.end(), edges.begin(), [&](Index half) { return edge(half); });
    const BoundaryTree rim(std::move(edges));
    std::vector<Point<2>> points;
    const auto add = [&](const auto& self, double from, double to) -> void {
      const double middle = (from + to) / 2;
      const double length = 2 * std::numbers::pi * circle_.radius * (from - to);
      if (length <= rim.nearest(on_ray(middle)).offset(on_ray(middle)).norm() && (from - to) * least_arcs <= 1) {
        points.insert(points.end(), {on_ray(from), on_ray(middle, apex_height * length)});
      } else {
        self(self, from, middle);
        self(self, middle, to);
      }
    };
    add(add, 0.0, -1.0);
    return points;
  }

  void fill_cavity(MeshData<2>& data, Index piece) const {
    std::vector<Facet<2>> sides;  // with the cavity on their left
    const std::vector<Point<2>> points = ring();
    const auto first = static_cast<Index>(data.vertices.size());
    const auto count = static_cast<Index>(points.size());
    data.vertices.insert(data.vertices.end(), points.begin(), points.end());
    std::vector<Index> apexes;
    for (Index i = 0; i < count; i += 2) {
      sides.push_back({{first + i, first + (i + 2) % count}, piece});
      apexes.push_back(first + i + 1);
    }
    data.facets.insert(data.facets.end(), sides.begin(), sides.end());
    for (const Index half : rim_) sides.push_back({{mesh_.from(half), mesh_.to(half)}, piece});
    for (const Cell<2>& cell : triangulate(data.vertices, sides, apexes)) {
      data.cells.push_back(cell);
      data.cell_pieces.push_back(cell_piece_);
    }
  }

  /// The Delaunay triangles to the left of closed chains of sides, with some inner vertices.
  static std::vector<Cell<2>> triangulate(const std::vector<Point<2>>& x, const std::vector<Facet<2>>& sides,
                                          std::vector<Index> vertices) {
    double largest = 0;
    for (const Facet<2>& side : sides) {
      vertices.push_back(side.vertices[0]);
      largest = std::max(largest, x[side.vertices[0]].cwiseAbs().maxCoeff());
    }
    const double scale = std::ldexp(0.5, -std::ilogb(largest));  // into (−1, 1)², with no rounding
    Delaunay mesh;
    std::vector<Index> global(mesh.points().size(), absent);
    std::map<Index, Index> local;
    Index cell = 0;
    for (const Index vertex : vertices) {
      if (!local.try_emplace(vertex, static_cast<Index>(global.size())).second) continue;
      global.push_back(vertex);
      const Index added = mesh.add_vertex(scale * x[vertex]);
      cell = mesh.insert(added, mesh.walk(cell, mesh.point(added))).front();
    }
    for (const Facet<2>& side : sides) mesh.add_segment(local[side.vertices[0]], local[side.vertices[1]], 0);
    std::vector<Cell<2>> cells;
    for (const Index inner : mesh.enclosed_cells(mesh.half_of(0) / 3)) {
      const auto [a, b, c] = mesh.data().cells[inner];
      cells.push_back({global[a], global[b], global[c]});
    }
    return cells;
  }

  PlanarTriangulation mesh_;
  Circle circle_;
  FacetPiece shape_;
  Index cuts_ = 0;
  Index cell_piece_ = 0;
  std::vector<bool> in_cavity_;
  std::vector<Index> rim_;  // half-edges of the cavity's cells
};

}  // namespace detail

template <class>
Mesh<2> cut_hole(const Mesh<2>& mesh, const std::string& name, const Circle& circle) {
  return detail::with_group(detail::HoleCutter(detail::with_file_curves(mesh).data(), circle).cut(),
                            &detail::Labels::boundaries, name);
}

}  // namespace ptcfem
