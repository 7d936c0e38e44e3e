#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/adapt/jumps/jump_curve.hpp"
#include "ptcfem/adapt/jumps/vertex_mover.hpp"
#include "ptcfem/core/disjoint_sets.hpp"
#include "ptcfem/mesh/follow_curves.hpp"
#include "ptcfem/mesh/orient_cells.hpp"
#include "ptcfem/mesh/planar_triangulation.hpp"

namespace ptcfem::detail {

/// One attempt to give a mesh edges along the jumps. Vertices close to a jump move onto it, and the edges that still
/// cross one are cut there.
class JumpCut {
 public:
  /// There is a finder for each cell piece. Vertices at the corners stay.
  JumpCut(const MeshData<2>& data, const std::vector<JumpFinder<2>>& finders, const PlaceSet& corners)
      : mesh_(data), finders_(finders), corners_(corners), rounding_(finders.front().rounding()) {
    snap();
    cut();
    for (Index half = 0; half < half_count(); ++half) {
      if (!leads(half)) continue;
      if (const auto found = chord(half)) chords_.emplace(half, *found);
    }
  }

  [[nodiscard]] const MeshData<2>& data() const { return mesh_.data(); }

  /// Whether a side of the cell accounts for a jump at x.
  [[nodiscard]] bool explains(Index cell, const Point<2>& x) const {
    for (Index half = 3 * cell; half < 3 * cell + 3; ++half) {
      const JumpChord side{start(half), end(half) - start(half)};
      const double slack = 1e-7 * side.along.norm() + 256 * rounding_;
      const auto found = chords_.find(leads(half) ? half : mesh_.twin(half));
      const bool is_line = found != chords_.end() || mesh_.facet(half) != absent;
      const double distance = is_line ? std::sqrt(side.squared_distance(x)) : (x - side.start).norm();
      if (distance <= slack + (found == chords_.end() ? 0 : 1.5 * found->second.widest)) return true;
    }
    return false;
  }

  /// The places where a line of chords breaks off, or its curve comes close to another side of a cell.
  [[nodiscard]] std::vector<Point<2>> flaws() const {
    std::vector<Point<2>> places;
    const std::vector<int> lines = lines_at_vertices();
    for (const auto& [half, found] : chords_) {
      if (mesh_.facet(half) != absent) continue;
      if (lines[mesh_.from(half)] == 1) places.push_back(start(half));
      if (lines[mesh_.to(half)] == 1) places.push_back(end(half));
      if (is_straight(found)) continue;
      const Point<2> apex = mesh_.point(mesh_.apex(found.bulge > 0 ? half : mesh_.twin(half))) - found.start;
      const double share = apex.dot(found.along) / found.along.squaredNorm();
      if (std::abs(apex.dot(found.normal())) < 8 * std::abs(found.bulge) * std::max(share, 1 - share))
        places.emplace_back(found.start + found.along / 2);
    }
    return places;
  }

  /// The mesh with the chords as facets: one new piece holds the straight ones, and one each curve between corners.
  [[nodiscard]] MeshData<2> with_facets() const {
    MeshData<2> fitted = data();
    std::vector<FacetPiece>& pieces = fitted.labels.facet_pieces;
    for (const auto& [name, halves] : curves()) {
      JumpCurve curve{finder(halves.front()), {}};
      for (const Index half : halves) {
        fitted.facets.push_back({{mesh_.from(half), mesh_.to(half)}, static_cast<Index>(pieces.size())});
        curve.chords.push_back(chords_.at(half));
      }
      pieces.emplace_back().interior = true;
      if (name != absent) pieces.back().project = std::move(curve);
    }
    return fitted;
  }

 private:
  [[nodiscard]] Index half_count() const { return 3 * mesh_.cell_count(); }
  [[nodiscard]] const Point<2>& start(Index half) const { return mesh_.point(mesh_.from(half)); }
  [[nodiscard]] const Point<2>& end(Index half) const { return mesh_.point(mesh_.to(half)); }
  [[nodiscard]] const JumpFinder<2>& finder(Index half) const { return finders_[data().cell_pieces[half / 3]]; }
  [[nodiscard]] bool is_straight(const JumpChord& found) const { return found.widest <= 64 * rounding_; }

  /// True for one side of an edge, but for both of a facet, whose sides may have different formulas.
  [[nodiscard]] bool leads(Index half) const {
    return mesh_.facet(half) != absent || mesh_.from(half) < mesh_.to(half);
  }

  [[nodiscard]] std::optional<JumpChord> chord(Index half) const {
    return jump_chord(finder(half), start(half), end(half));
  }

  /// The jumps strictly between the ends of an edge, or of its curve.
  [[nodiscard]] std::vector<Point<2>> crossings(Index half) const {
    const Index facet = mesh_.facet(half);
    const FacetPiece* shape = facet == absent ? nullptr : &data().labels.facet_pieces[data().facets[facet].piece];
    const double margin = std::clamp(1e4 * rounding_ / std::sqrt(mesh_.squared_length(half)), 1e-8, 0.5);
    const auto path = [&](double t) {
      const Point<2> x = start(half) + (margin + t * (1 - 2 * margin)) * (end(half) - start(half));
      return shape != nullptr && shape->project ? project_onto(*shape, x) : x;
    };
    return finder(half).along(path, 7);
  }

  void snap() {
    VertexMover mover(data(), corners_, rounding_);
    std::multimap<double, Move> moves;  // by the share of the edge that they cover
    for (Index half = 0; half < half_count(); ++half) {
      if (!leads(half)) continue;
      const std::array ends{mesh_.from(half), mesh_.to(half)};
      if (chord(half)) {
        for (const Index vertex : ends) mover.pin(vertex);
        continue;
      }
      for (const Point<2>& jump : crossings(half)) {
        for (const Index vertex : ends) {
          const double share = (jump - mesh_.point(vertex)).norm() / std::sqrt(mesh_.squared_length(half));
          if (share < 0.35 && mover.may_move(vertex, mesh_.facet(half) != absent))
            moves.emplace(share, Move{vertex, jump});
        }
      }
    }
    for (const auto& [share, move] : moves) mover.try_move(mesh_.points(), move);
  }

  /// A cell that is cut on two sides gets the edge between the two new vertices.
  void cut() {
    const auto old_count = static_cast<Index>(data().vertices.size());
    for (Index half = 0; half < half_count(); ++half) {
      if (!leads(half) || std::max(mesh_.from(half), mesh_.to(half)) >= old_count) continue;
      const std::vector<Point<2>> jumps = crossings(half);
      if (jumps.size() != 1 || chord(half) || !may_cut(half, jumps[0])) continue;
      if (mesh_.twin(half) != absent && !may_cut(mesh_.twin(half), jumps[0])) continue;
      mesh_.split_edge(half, mesh_.add_vertex(jumps[0]));
    }
  }

  [[nodiscard]] bool may_cut(Index half, const Point<2>& x) const {
    const std::vector points{start(half), x, end(half), mesh_.point(mesh_.apex(half))};
    const double least = 1e3 * rounding_ * ((points[3] - x).norm() + (points[2] - points[0]).norm());
    return std::min(cell_measure<2>(points, {0, 1, 3}), cell_measure<2>(points, {1, 2, 3})) > least;
  }

  /// The number of facets and chords at each vertex.
  [[nodiscard]] std::vector<int> lines_at_vertices() const {
    std::vector<int> lines(data().vertices.size());
    for (const Facet<2>& facet : data().facets) {
      for (const Index vertex : facet.vertices) ++lines[vertex];
    }
    for (const auto& entry : chords_) {
      if (mesh_.facet(entry.first) != absent) continue;
      for (const Index vertex : {mesh_.from(entry.first), mesh_.to(entry.first)}) ++lines[vertex];
    }
    return lines;
  }

  /// The half-edges of the new chords, under one of the same curve; the straight ones under `absent`.
  [[nodiscard]] std::map<Index, std::vector<Index>> curves() const {
    const std::vector<int> lines = lines_at_vertices();
    DisjointSets joined(half_count());
    std::map<Index, Index> first_at_vertex;
    for (const auto& [half, found] : chords_) {
      if (mesh_.facet(half) != absent || is_straight(found)) continue;
      for (const Index vertex : {mesh_.from(half), mesh_.to(half)}) {
        if (lines[vertex] != 2 || corners_.contains(place_of(mesh_.point(vertex)))) continue;
        joined.join(half, first_at_vertex.try_emplace(vertex, half).first->second);
      }
    }
    std::map<Index, std::vector<Index>> halves;
    for (const auto& [half, found] : chords_) {
      if (mesh_.facet(half) == absent) halves[is_straight(found) ? absent : joined.root(half)].push_back(half);
    }
    return halves;
  }

  PlanarTriangulation mesh_;
  const std::vector<JumpFinder<2>>& finders_;
  const PlaceSet& corners_;
  double rounding_;
  std::map<Index, JumpChord> chords_;  // by leading half-edge
};

}  // namespace ptcfem::detail
