#pragma once

#include <cmath>
#include <concepts>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/mesh/follow_curves.hpp"
#include "ptcfem/mesh/mesh.hpp"
#include "ptcfem/mesh/origin.hpp"
#include "ptcfem/mesh/rounding.hpp"

namespace ptcfem {
namespace detail {

template <class Function>
concept PointMap = (std::is_invocable_r_v<Point<2>, const Function&, const Point<2>&>);

/// The shape of facets that are chords of a circle.
inline FacetPiece circular_piece(const Circle& circle) {
  if (!(circle.radius > 0) || !std::isfinite(circle.radius) || !circle.centre.allFinite()) {
    throw std::invalid_argument(message("a circle cannot have the centre ", circle.centre, " and the radius ",
                                        circle.radius, "; give a finite centre and a positive, finite radius"));
  }
  const auto project = [circle](const Point<2>& x) -> Point<2> {
    const Point<2> ray = x - circle.centre;
    return circle.centre + circle.radius / ray.norm() * ray;
  };
  return {false, project, circle};
}

/// Where a point of a facet belongs on the curve. Throws if it is too far from there for the facet to be a chord.
inline Point<2> nearby_image(const FacetPiece& shape, const Point<2>& x, double facet_length, const Label& label) {
  Point<2> image = project_onto(shape, x);
  if ((image - x).norm() <= facet_length / 4) return image;
  throw std::invalid_argument(message("the boundary ", label.text(), " does not follow the curve: its point ", x,
                                      " is taken to ", image, "; check the curve, or use a finer mesh"));
}

inline Mesh<2> give_shape(const Mesh<2>& mesh, const Label& label, FacetPiece shape) {
  MeshData<2> data = mesh.data();
  std::vector<bool> curved(data.labels.facet_pieces.size());
  for (const Index piece : pieces_of(mesh.boundaries(), label, "boundary")) {
    curved[piece] = true;
    shape.interior = data.labels.facet_pieces[piece].interior;
    data.labels.facet_pieces[piece] = shape;
  }
  std::vector<Move> moves;
  for (const auto& [ends, piece] : data.facets) {
    if (!curved[piece]) continue;
    const double length = (data.vertices[ends[1]] - data.vertices[ends[0]]).norm();
    nearby_image(shape, (data.vertices[ends[0]] + data.vertices[ends[1]]) / 2, length, label);
    for (const Index vertex : ends) {
      const Point<2>& x = data.vertices[vertex];
      const Point<2> image = nearby_image(shape, x, length, label);
      if ((image - x).norm() > 8 * machine_epsilon * (x.norm() + length)) moves.push_back({vertex, image});
    }
  }
  move_vertices(data, moves);
  for (const Move& move : moves) {
    if (data.vertices[move.vertex] == move.target) continue;
    throw std::invalid_argument(message("the vertex ", mesh.vertices()[move.vertex], " of the boundary ", label.text(),
                                        " cannot move to ", move.target,
                                        " without crushing a cell; use a mesh whose vertices lie on the curve"));
  }
  data.labels.origin = origin_of(data);
  return Mesh<2>(std::move(data));
}

}  // namespace detail

/// The mesh with a boundary or an inner interface declared to lie on a circle. Its vertices move there, and so do
/// those that refinement adds.
inline Mesh<2> curve_boundary(const Mesh<2>& mesh, const Label& label, const Circle& circle) {
  return detail::give_shape(mesh, label, detail::circular_piece(circle));
}

/// The same for any curve. project(x) is the point of the curve nearest to x, or close to that; it is copied, and may
/// be called from several threads at once.
template <detail::PointMap Projection>
Mesh<2> curve_boundary(const Mesh<2>& mesh, const Label& label, Projection project) {
  return detail::give_shape(mesh, label, {false, std::move(project), std::nullopt});
}

}  // namespace ptcfem
