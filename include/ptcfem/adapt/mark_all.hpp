#pragma once

#include <vector>

#include "ptcfem/adapt/marking.hpp"

namespace ptcfem {

/// Marks every cell, for uniform refinement.
struct MarkAll {
  /// One mark per cell.
  [[nodiscard]] static std::vector<std::uint8_t> mark(const Eigen::VectorXd& squared_indicators) {
    std::vector<std::uint8_t> marks(squared_indicators.size(), 1);
    return marks;
  }
};

}  // namespace ptcfem
