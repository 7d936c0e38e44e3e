#pragma once

#include <algorithm>

#include "ptcfem/problem/problem_data.hpp"

namespace ptcfem::detail {

/// Splits the cells from `begin` to `end` into runs of one piece whose points fit a Block, and calls
/// body(first, last, piece) for each.
template <int PointsPerCell, int Dim, class Body>
void for_blocks(const Mesh<Dim>& mesh, Index begin, Index end, const Body& body) {
  const std::vector<Index>& pieces = mesh.cell_pieces();
  while (begin < end) {
    const Index limit = std::min(end, begin + Block<Dim>::capacity / PointsPerCell);
    Index last = begin + 1;
    while (last < limit && pieces[last] == pieces[begin]) ++last;
    body(begin, last, pieces[begin]);
    begin = last;
  }
}

/// Fills block.value with ε at the block's points.
template <int Dim>
void evaluate_diffusion(const Formula<Dim>& eps, Block<Dim>& block, Index count) {
  eps.evaluate(count, block.x.data(), block.u.data(), block.value.data(), block.slope.data());
  for (Index i = 0; i < (eps.depends_on_x ? count : 1); ++i) {
    if (eps.depends_on_x) {
      require_positive_diffusion<Dim>(block.value[i], block.x[i]);
    } else {
      require_positive_diffusion(block.value[i]);
    }
  }
}

}  // namespace ptcfem::detail
