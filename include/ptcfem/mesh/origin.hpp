#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "ptcfem/mesh/mesh_data.hpp"

namespace ptcfem::detail {

/// A 64-bit hash that is the same on every platform.
class Hash {
 public:
  template <std::integral Integer>
  void add(Integer word) {
    state_ = (state_ ^ static_cast<std::uint64_t>(word)) * 0x9e3779b97f4a7c15U;  // 2⁶⁴ over the golden ratio
    state_ ^= state_ >> 29U;
  }

  void add(double number) { add(std::bit_cast<std::uint64_t>(number + 0.0)); }  // −0 counts as 0

  void add(const std::vector<Group>& groups) {
    add(groups.size());
    for (const Group& group : groups) {
      add(group.name.size());
      for (const char letter : group.name) add(static_cast<unsigned char>(letter));
      add(group.number);
      add(group.pieces.size());
      for (const Index piece : group.pieces) add(piece);
    }
  }

  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 1;
};

/// The value of `labels.origin` for a first mesh: a hash of its geometry and its labels.
template <int Dim>
std::uint64_t origin_of(const MeshData<Dim>& data) {
  Hash hash;
  for (const Point<Dim>& vertex : data.vertices) {
    for (int axis = 0; axis < Dim; ++axis) hash.add(vertex[axis]);
  }
  for (const Cell<Dim>& cell : data.cells) {
    for (const Index vertex : cell) hash.add(vertex);
  }
  for (const Index piece : data.cell_pieces) hash.add(piece);
  for (const Facet<Dim>& facet : data.facets) {
    for (const Index vertex : facet.vertices) hash.add(vertex);
    hash.add(facet.piece);
    if constexpr (Dim == 2) {
      // A curve is a function, so it is known only by where it takes the midpoints of its facets.
      const auto& project = data.labels.facet_pieces[facet.piece].project;
      if (!project) continue;
      const Point<2> image = project((data.vertices[facet.vertices[0]] + data.vertices[facet.vertices[1]]) / 2);
      hash.add(image[0]);
      hash.add(image[1]);
    }
  }
  hash.add(data.labels.boundaries);
  hash.add(data.labels.regions);
  return hash.value();
}

}  // namespace ptcfem::detail
