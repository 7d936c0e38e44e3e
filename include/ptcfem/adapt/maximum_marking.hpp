#pragma once

#include <algorithm>
#include <vector>

#include "ptcfem/adapt/marking.hpp"

namespace ptcfem {

/// Marks the cells whose indicator reaches a fraction of the largest one.
struct MaximumMarking {
  double fraction = 0.5;  ///< η ≥ fraction · max η

  /// One mark per cell.
  [[nodiscard]] std::vector<std::uint8_t> mark(const Eigen::VectorXd& squared_indicators) const {
    detail::check_marking_fraction(fraction);
    double largest = 0;
    for (const double value : squared_indicators) largest = std::max(largest, value);
    return detail::mark_from(squared_indicators, fraction * fraction * largest);
  }
};

}  // namespace ptcfem
