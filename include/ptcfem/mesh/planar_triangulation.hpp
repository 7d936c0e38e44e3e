#pragma once

#include <utility>
#include <vector>

#include "ptcfem/mesh/mesh_data.hpp"
#include "ptcfem/mesh/side_table.hpp"

namespace ptcfem::detail {

/// Triangles that know their neighbours, for editing a first mesh. Half-edge 3c + i runs from corner i of cell c to
/// the next corner, with the cell on its left. Facets keep their number and their direction through all edits.
class PlanarTriangulation {
 public:
  static constexpr Index none = -1;

  explicit PlanarTriangulation(MeshData<2> data)
      : data_(std::move(data)),
        links_(3 * data_.cells.size()),
        leaving_(data_.vertices.size(), none),
        facet_halves_(data_.facets.size()) {
    const SideTable<2> table(data_.vertices, data_.cells);
    std::vector<Index> facet_at(table.sides().size(), none);
    for (Index f = 0; f < facet_count(); ++f) facet_at[*table.find(data_.facets[f].vertices)] = f;
    for (std::size_t s = 0; s < facet_at.size(); ++s) {
      const Side<2>& side = table.sides()[s];
      const Index up = half_from(side.left, side.low);
      const Index down = half_from(side.right, side.high);
      join(up == none ? down : up, {up == none ? none : down, facet_at[s]});
    }
  }

  [[nodiscard]] const MeshData<2>& data() const { return data_; }
  [[nodiscard]] const Point<2>& point(Index vertex) const { return data_.vertices[vertex]; }
  [[nodiscard]] std::vector<Point<2>>& points() { return data_.vertices; }
  [[nodiscard]] Index cell_count() const { return static_cast<Index>(data_.cells.size()); }
  [[nodiscard]] Index facet_count() const { return static_cast<Index>(data_.facets.size()); }

  static Index next(Index half) { return half % 3 == 2 ? half - 2 : half + 1; }
  static Index previous(Index half) { return half % 3 == 0 ? half + 2 : half - 1; }
  [[nodiscard]] Index from(Index half) const { return data_.cells[half / 3][half % 3]; }
  [[nodiscard]] Index to(Index half) const { return from(next(half)); }
  [[nodiscard]] Index apex(Index half) const { return from(previous(half)); }
  [[nodiscard]] Index twin(Index half) const { return links_[half].twin; }
  [[nodiscard]] Index facet(Index half) const { return links_[half].facet; }
  [[nodiscard]] Index leaving(Index vertex) const { return leaving_[vertex]; }
  [[nodiscard]] Index half_of(Index facet) const { return facet_halves_[facet]; }
  [[nodiscard]] double squared_length(Index half) const { return (point(to(half)) - point(from(half))).squaredNorm(); }

  /// Adds a vertex that is in no cell yet.
  Index add_vertex(const Point<2>& x) {
    data_.vertices.push_back(x);
    leaving_.push_back(none);
    return static_cast<Index>(leaving_.size()) - 1;
  }

  /// Makes a half-edge a facet.
  void add_facet(Index half, Index piece) { join(half, {twin(half), new_facet(from(half), to(half), piece)}); }

  /// Makes a half-edge forget the cell on its other side.
  void detach(Index half) { links_[half].twin = none; }

  /// Replaces an inner edge by the other diagonal of its two cells, which is next(half) afterwards.
  void flip(Index half) {
    const Index other = twin(half);
    const Link after_half = links_[next(half)];
    const Link after_other = links_[next(other)];
    set_from(next(half), apex(other));
    set_from(next(other), apex(half));
    join(half, after_other);
    join(other, after_half);
    join(next(half), {next(other), none});
  }

  /// Cuts an edge, its cells and its facet at a vertex. Returns the cells at the vertex.
  std::vector<Index> split_edge(Index half, Index vertex) {
    if (facet(half) != none) half = half_of(facet(half));
    const auto [other, first_facet] = links_[half];
    Index second_facet = none;
    if (first_facet != none) {
      second_facet = new_facet(vertex, to(half), data_.facets[first_facet].piece);
      data_.facets[first_facet].vertices[1] = vertex;
    }
    const Index second = split_side(half, vertex);
    const Index other_second = other == none ? none : split_side(other, vertex);
    join(half, {other_second, first_facet});
    join(second, {other, second_facet});
    if (other == none) return {half / 3, second / 3};
    return {half / 3, second / 3, other / 3, other_second / 3};
  }

  /// Cuts a cell into three at a vertex inside it. Returns the three.
  std::vector<Index> split_cell(Index cell, Index vertex) {
    const auto [a, b, c] = data_.cells[cell];
    const std::array firsts{3 * cell, new_cell({b, c, vertex}, cell), new_cell({c, a, vertex}, cell)};
    data_.cells[cell][2] = vertex;
    for (const int i : {1, 2}) join(firsts[i], links_[3 * cell + i]);
    for (const int i : {0, 1, 2}) join(firsts[i] + 1, {firsts[(i + 1) % 3] + 2, none});
    return {cell, firsts[1] / 3, firsts[2] / 3};
  }

 private:
  struct Link {
    Index twin = none;
    Index facet = none;
  };

  [[nodiscard]] Index half_from(Index cell, Index vertex) const {
    if (cell == no_cell) return none;
    Index half = 3 * cell;
    while (from(half) != vertex) ++half;
    return half;
  }

  void set_from(Index half, Index vertex) { data_.cells[half / 3][half % 3] = vertex; }

  void join(Index half, Link link) {
    for (const auto& [one, other] : {std::pair(half, link.twin), std::pair(link.twin, half)}) {
      if (one == none) continue;
      links_[one] = {other, link.facet};
      leaving_[from(one)] = one;
      if (link.facet != none && data_.facets[link.facet].vertices[0] == from(one)) facet_halves_[link.facet] = one;
    }
  }

  Index new_facet(Index start, Index end, Index piece) {
    data_.facets.push_back({{start, end}, piece});
    facet_halves_.push_back(none);
    return facet_count() - 1;
  }

  /// Returns the first half-edge of the new cell.
  Index new_cell(const Cell<2>& corners, Index parent) {
    data_.cells.push_back(corners);
    data_.cell_pieces.push_back(data_.cell_pieces[parent]);
    links_.resize(links_.size() + 3);
    return 3 * (cell_count() - 1);
  }

  /// Ends a half-edge at the vertex and returns the rest of it. The caller joins both parts to their twins.
  Index split_side(Index half, Index vertex) {
    const Index rest = new_cell({vertex, to(half), apex(half)}, half / 3);
    set_from(next(half), vertex);
    join(next(rest), links_[next(half)]);
    join(previous(rest), {next(half), none});
    return rest;
  }

  MeshData<2> data_;
  std::vector<Link> links_;
  std::vector<Index> leaving_;
  std::vector<Index> facet_halves_;
};

}  // namespace ptcfem::detail
