#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/io/escape.hpp"
#include "ptcfem/mesh/labels.hpp"

namespace ptcfem::detail {

/// The groups of a mesh as Gmsh needs them: with distinct positive numbers, and with every piece in one of them, since
/// Gmsh would not save the others. Each piece, and each landmark, is an entity.
struct PhysicalGroups {
  PhysicalGroups(const Labels& labels, int dimension) {
    add(dimension, labels.regions, labels.cell_piece_count);
    add(dimension - 1, labels.boundaries, labels.facet_pieces.size());
    if (dimension == 1) return;
    std::vector<Group> points;
    for (const Landmark& landmark : labels.landmarks) {
      points.push_back({landmark.name, landmark.number, {static_cast<Index>(points.size())}});
    }
    add(0, points, points.size());
  }

  std::array<std::vector<std::vector<int>>, 3> numbers;  // by dimension and piece, sorted
  std::map<std::pair<int, int>, std::string> names;      // by dimension and number, in quotes

 private:
  void add(int dimension, const std::vector<Group>& groups, std::size_t piece_count) {
    std::set<int> wanted;
    for (const Group& group : groups) wanted.insert(group.number);
    int spare = 0;
    const auto next_spare = [&] {
      while (wanted.contains(++spare)) continue;
      return spare;
    };
    std::vector<std::vector<int>>& sets = numbers[dimension];
    sets.resize(piece_count);
    std::set<int> taken;
    for (const Group& group : groups) {
      const int number = group.number > 0 && taken.insert(group.number).second ? group.number : next_spare();
      if (!group.name.empty()) names[{dimension, number}] = gmsh_string(group.name);
      for (const Index piece : group.pieces) sets[piece].push_back(number);
    }
    const int rest = next_spare();
    for (std::vector<int>& set : sets) {
      if (set.empty()) set.push_back(rest);
      std::sort(set.begin(), set.end());
      set.erase(std::unique(set.begin(), set.end()), set.end());
    }
  }
};

}  // namespace ptcfem::detail
