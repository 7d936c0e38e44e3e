#pragma once

// Properties of meshes, worked out without the library's own connectivity and checks.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/mesh/mesh.hpp"

namespace mesh_checks {

using ptcfem::Index;
using ptcfem::Mesh;
using ptcfem::Point;

template <int Dim>
double cell_size(const Mesh<Dim>& mesh, Index cell) {
  const auto edge = [&](int corner) -> Point<Dim> {
    return mesh.vertices()[mesh.cells()[cell][corner]] - mesh.vertices()[mesh.cells()[cell][0]];
  };
  if constexpr (Dim == 1) {
    return edge(1)[0];
  } else {
    return (edge(1)[0] * edge(2)[1] - edge(1)[1] * edge(2)[0]) / 2;
  }
}

/// A facet seen from one side: an edge as (from, to), a point as (vertex, −1) from the left or (−1, vertex).
using Half = std::pair<Index, Index>;

template <int Dim>
std::vector<Half> halves_of(const ptcfem::Cell<Dim>& cell) {
  if constexpr (Dim == 1) {
    return {{-1, cell[0]}, {cell[1], -1}};
  } else {
    return {{cell[0], cell[1]}, {cell[1], cell[2]}, {cell[2], cell[0]}};
  }
}

/// What is wrong with a mesh; empty if it conforms and lists its facets as it should.
template <int Dim>
std::string fault(const Mesh<Dim>& mesh) {
  if (mesh.cell_pieces().size() != mesh.cells().size()) return "not one piece per cell";
  std::map<Half, Index> piece_at;
  std::set<Index> used;
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (!(cell_size(mesh, c) > 0)) return "a flat or inverted cell";
    used.insert(mesh.cells()[c].begin(), mesh.cells()[c].end());
    for (const Half& half : halves_of<Dim>(mesh.cells()[c])) {
      if (!piece_at.emplace(half, mesh.cell_pieces()[c]).second) return "two cells on one side of a facet";
    }
  }
  if (used.size() != mesh.vertices().size()) return "an unused vertex";
  for (const auto& [ends, piece] : mesh.facets()) {
    const Half half{ends.front(), Dim == 1 ? -1 : ends.back()};
    const std::size_t ahead = piece_at.erase(half);
    const std::size_t behind = piece_at.erase({half.second, half.first});
    if (ahead + behind != (mesh.data().labels.facet_pieces.at(piece).interior ? 2U : 1U)) return "a wrong facet";
    if (Dim == 2 && ahead == 0) return "a facet with the domain on its right";
  }
  for (const auto& [half, piece] : piece_at) {
    const auto other = piece_at.find({half.second, half.first});
    if (other == piece_at.end()) return "a hanging node or an unlisted boundary facet";
    if (other->second != piece) return "an unlisted interface";
  }
  return "";
}

/// The length of a named boundary; in 1D, the number of its points.
template <int Dim>
double boundary_measure(const Mesh<Dim>& mesh, const ptcfem::Label& label) {
  const std::vector<Index> pieces = ptcfem::detail::pieces_of(mesh.boundaries(), label, "boundary");
  double sum = 0;
  for (const auto& [ends, piece] : mesh.facets()) {
    if (std::find(pieces.begin(), pieces.end(), piece) == pieces.end()) continue;
    sum += Dim == 1 ? 1 : (mesh.vertices()[ends.back()] - mesh.vertices()[ends.front()]).norm();
  }
  return sum;
}

/// The length or area of a named region.
template <int Dim>
double region_measure(const Mesh<Dim>& mesh, const ptcfem::Label& label) {
  const std::vector<Index> pieces = ptcfem::detail::pieces_of(mesh.regions(), label, "region");
  double sum = 0;
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    if (std::find(pieces.begin(), pieces.end(), mesh.cell_pieces()[c]) != pieces.end()) sum += cell_size(mesh, c);
  }
  return sum;
}

/// How the measures of the domain, its boundaries and its regions differ in two meshes; empty if they agree.
template <int Dim>
std::string difference(const Mesh<Dim>& one, const Mesh<Dim>& other, double tolerance = 1e-11) {
  const auto differ = [&](double a, double b) { return !(std::abs(a - b) <= tolerance * std::abs(a)); };
  if (differ(one.measure(), other.measure())) return "the measure";
  for (const ptcfem::Group& group : one.boundaries()) {
    const auto label = group.name.empty() ? ptcfem::Label(group.number) : ptcfem::Label(group.name);
    if (differ(boundary_measure(one, label), boundary_measure(other, label))) return "boundary " + label.text();
  }
  for (const ptcfem::Group& group : one.regions()) {
    const auto label = group.name.empty() ? ptcfem::Label(group.number) : ptcfem::Label(group.name);
    if (differ(region_measure(one, label), region_measure(other, label))) return "region " + label.text();
  }
  return "";
}

/// The smallest and the largest angle, in degrees.
inline std::pair<double, double> angle_range(const Mesh<2>& mesh) {
  std::pair<double, double> range{180, 0};
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    const auto corner = [&](int i) { return mesh.vertices()[mesh.cells()[c][i % 3]]; };
    for (int i = 0; i < 3; ++i) {
      const double dot = (corner(i + 1) - corner(i)).dot(corner(i + 2) - corner(i));
      const double angle = std::atan2(2 * cell_size(mesh, c), dot) * 180 / std::numbers::pi;
      range = {std::min(range.first, angle), std::max(range.second, angle)};
    }
  }
  return range;
}

/// The mesh with every vertex x moved to map(x), which must keep the orientation of all cells.
template <int Dim, class Map>
Mesh<Dim> mapped(const Mesh<Dim>& mesh, const Map& map) {
  ptcfem::detail::MeshData<Dim> data = mesh.data();
  for (Point<Dim>& vertex : data.vertices) vertex = map(vertex);
  return Mesh<Dim>(std::move(data));
}

/// A point turned about the origin, by an angle whose sine and cosine round.
inline Point<2> turned(const Point<2>& x) { return {0.8 * x[0] - 0.6 * x[1], 0.6 * x[0] + 0.8 * x[1]}; }

/// The corners of a regular polygon.
inline std::vector<Point<2>> regular_corners(int count, double radius, const Point<2>& centre = {0, 0}) {
  std::vector<Point<2>> corners(count);
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * std::numbers::pi * i / count;
    corners[i] = centre + radius * Point<2>(std::cos(angle), std::sin(angle));
  }
  return corners;
}

}  // namespace mesh_checks
