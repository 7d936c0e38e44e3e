#include "ptcfem/linear/dissection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "ptcfem/linear/multifrontal.hpp"
#include "support/catch.hpp"

namespace {

using ptcfem::Index;
using ptcfem::detail::Dissection;

/// Squares in a grid, with a number for each of their sides. No square touches one beyond a multiple of `band` rows.
struct Grid {
  Grid(Index size, Index band) {
    for (Index row = 0; row < size; ++row) {
      for (Index column = 0, own = row * size; column < size; ++column, ++own) {
        neighbours.insert(neighbours.end(), {column > 0 ? own - 1 : -1, column + 1 < size ? own + 1 : -1,
                                             row % band > 0 ? own - size : -1, (row + 1) % band > 0 ? own + size : -1});
        const Index first = 2 * (own + row);
        sides.insert(sides.end(), {first, first + 2, first + 1, first + 2 * size + 3});
      }
    }
  }

  std::vector<Index> neighbours;
  std::vector<Index> sides;
};

TEST_CASE("a dissection is one tree over all elements, also over parts that do not touch") {
  const Index band = GENERATE(1, 4, 12);
  const Dissection tree(Grid(12, band).neighbours, 4);
  std::vector<Index> all(144);
  std::iota(all.begin(), all.end(), 0);
  CHECK(std::is_permutation(all.begin(), all.end(), tree.order.begin(), tree.order.end()));
  REQUIRE(tree.nodes.size() == 2 * 144 - 1);
  CHECK(tree.nodes.back().size() == 144);
  for (const Dissection::Node& node : tree.nodes) {
    if (node.is_leaf()) continue;
    CHECK(tree.nodes[node.children[0]].begin == node.begin);
    CHECK(tree.nodes[node.children[0]].end == tree.nodes[node.children[1]].begin);
    CHECK(tree.nodes[node.children[1]].end == node.end);
  }
}

TEST_CASE("on a grid the factorisation takes little more than George's 829/84·n³ multiplications") {
  constexpr Index size = 100;
  const Grid grid(size, size);
  const Dissection tree(grid.neighbours, 4);
  const ptcfem::detail::Multifrontal factor(tree, grid.sides, 2 * (size + 1) * (size + 1));
  CHECK(factor.work() / 2 < 1.5 * 829 / 84 * std::pow(size, 3));
}

}  // namespace
