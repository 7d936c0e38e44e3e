#pragma once

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/mesh/mesh_data.hpp"
#include "ptcfem/mesh/message.hpp"

namespace ptcfem::detail {

/// The point of a curved piece that x is taken to.
inline Point<2> project_onto(const FacetPiece& piece, const Point<2>& x) {
  const Point<2> image = piece.project(x);
  if (image.allFinite()) return image;
  throw std::invalid_argument(message("the projection onto a curved boundary takes ", x, " to ", image,
                                      "; it must give a finite point everywhere near the curve"));
}

/// The wish to move a vertex.
struct Move {
  Index vertex;
  Point<2> target;
};

/// Moves each vertex towards its target, as far as leaves every cell a quarter of the area that it had at the start.
inline void move_vertices(MeshData<2>& data, std::vector<Move> moves) {
  if (moves.empty()) return;
  struct Guard {
    Index vertex;
    Index cell;
    double least_area;
  };
  std::vector<bool> moving(data.vertices.size());
  for (const Move& move : moves) moving[move.vertex] = true;
  std::vector<Guard> guards;
  for (Index c = 0; c < static_cast<Index>(data.cells.size()); ++c) {
    for (const Index vertex : data.cells[c]) {
      if (moving[vertex]) guards.push_back({vertex, c, cell_measure<2>(data.vertices, data.cells[c]) / 4});
    }
  }
  const auto by_vertex = [](const auto& a, const auto& b) { return a.vertex < b.vertex; };
  std::sort(moves.begin(), moves.end(), by_vertex);
  std::sort(guards.begin(), guards.end(), by_vertex);

  auto guard = guards.begin();
  for (const auto& [vertex, target] : moves) {
    const Point<2> start = data.vertices[vertex];
    double share = 1;  // of the way to the target; areas are linear in it
    for (; guard != guards.end() && guard->vertex == vertex; ++guard) {
      data.vertices[vertex] = start;
      const double before = cell_measure<2>(data.vertices, data.cells[guard->cell]);
      data.vertices[vertex] = target;
      const double after = cell_measure<2>(data.vertices, data.cells[guard->cell]);
      if (after < std::min(before, guard->least_area)) {
        share = std::clamp((before - guard->least_area) / (before - after), 0.0, share);
      }
    }
    data.vertices[vertex] = share == 1 ? target : Point<2>(start + share * (target - start));
  }
}

}  // namespace ptcfem::detail
