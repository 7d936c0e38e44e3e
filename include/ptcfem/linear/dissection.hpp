#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "ptcfem/core/point.hpp"

namespace ptcfem::detail {

/// Nested dissection of a set of elements: a binary tree whose leaves are the elements, and whose every node has a
/// short outline. It grows from the leaves, and looks at adjacency alone, so stretched cells do not mislead it.
class Dissection {
 public:
  static constexpr Index none = -1;

  /// The elements order[begin] to order[end − 1].
  struct Node {
    Index begin;
    Index end;
    std::array<Index, 2> children;

    [[nodiscard]] bool is_leaf() const { return children[0] == none; }
    [[nodiscard]] Index size() const { return end - begin; }
  };

  /// The neighbours of element e are neighbours[e·sides + i], or `none`.
  Dissection(const std::vector<Index>& neighbours, int sides) {
    const std::vector<Patch> patches = Agglomeration(neighbours, sides).patches;
    nodes.resize(patches.size());
    order.resize(neighbours.size() / sides);
    struct Place {
      Index patch, node, begin;
    };
    const auto root = static_cast<Index>(patches.size()) - 1;
    for (std::vector<Place> open{{root, root, 0}}; !open.empty();) {
      const auto [number, node, begin] = open.back();
      open.pop_back();
      const Patch& patch = patches[number];
      nodes[node] = {begin, begin + patch.area, {none, none}};
      if (patch.area == 1) {
        order[begin] = number;
        continue;
      }
      const auto [left, right] = patch.parts;
      nodes[node].children = {node - 2 * patches[right].area, node - 1};
      open.push_back({left, nodes[node].children[0], begin});
      open.push_back({right, node - 1, begin + patches[left].area});
    }
  }

  std::vector<Index> order;
  std::vector<Node> nodes;  ///< each after all its descendants, which lie together

 private:
  struct Contact {
    Index patch;
    Index length;  // the sides that both have
  };

  /// An element, or the union of two earlier patches.
  struct Patch {
    Index area = 1;       // in elements
    Index perimeter = 0;  // in sides that other elements have too
    std::array<Index, 2> parts{none, none};
    std::vector<Contact> contacts = {};
    bool is_joined = false;
  };

  /// Always joins the two patches whose union costs the least.
  struct Agglomeration {
    Agglomeration(const std::vector<Index>& neighbours, int sides) {
      const auto count = static_cast<Index>(neighbours.size() / sides);
      patches.reserve(2 * count - 1);
      for (Index element = 0; element < count; ++element) {
        Patch patch;
        for (int side = 0; side < sides; ++side) {
          const Index other = neighbours[element * sides + side];
          if (other != none && other != element) touch(patch, {other, 1});
        }
        add(std::move(patch));
      }
      while (!pairs.empty()) {
        const auto [cost, a, b] = pairs.top();
        pairs.pop();
        if (!patches[a].is_joined && !patches[b].is_joined) join(a, b);
      }
      for (Index a = 0, waiting = none; a < static_cast<Index>(patches.size()); ++a) {  // parts that do not touch
        if (patches[a].is_joined) continue;
        if (waiting != none) join(waiting, a);
        waiting = waiting == none ? a : none;
      }
    }

    static void touch(Patch& patch, Contact contact) {
      patch.perimeter += contact.length;
      for (Contact& known : patch.contacts) {
        if (known.patch == contact.patch) known.length += std::exchange(contact.length, 0);
      }
      if (contact.length > 0) patch.contacts.push_back(contact);
    }

    /// The cost is the growth of the Schur complements for each element. The logarithm keeps the tree balanced.
    void add(Patch patch) {
      const auto number = static_cast<Index>(patches.size());
      for (const auto [neighbour, length] : patch.contacts) {
        if (neighbour > number) continue;
        const Patch& other = patches[neighbour];
        const double area = patch.area + other.area;
        const double growth = std::pow(patch.perimeter + other.perimeter - 2 * length, 2) -
                              std::pow(patch.perimeter, 2) - std::pow(other.perimeter, 2);
        pairs.emplace(growth / area + std::log(area), neighbour, number);
      }
      patches.push_back(std::move(patch));
    }

    void join(Index a, Index b) {
      Patch both{patches[a].area + patches[b].area, 0, {a, b}};
      for (const Index part : both.parts) {
        patches[part].is_joined = true;
        for (const Contact contact : std::exchange(patches[part].contacts, {})) {
          if (contact.patch != a && contact.patch != b) touch(both, contact);
        }
      }
      for (const auto [neighbour, length] : both.contacts) {
        std::erase_if(patches[neighbour].contacts, [&](Contact old) { return old.patch == a || old.patch == b; });
        patches[neighbour].contacts.push_back({static_cast<Index>(patches.size()), length});
      }
      add(std::move(both));
    }

    using Pair = std::tuple<double, Index, Index>;
    std::vector<Patch> patches;
    std::priority_queue<Pair, std::vector<Pair>, std::greater<>> pairs;
  };
};

}  // namespace ptcfem::detail
