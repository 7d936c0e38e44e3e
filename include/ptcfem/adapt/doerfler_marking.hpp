#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <numeric>
#include <vector>

#include "ptcfem/adapt/marking.hpp"

namespace ptcfem {

/// Marks the fewest cells that hold a fraction of the squared estimate. Cells with equal indicators are treated alike,
/// so the choice does not depend on their numbering.
struct DoerflerMarking {
  double fraction = 0.5;  ///< Σ_marked η² ≥ fraction · Σ η²

  /// One mark per cell, found in linear time.
  [[nodiscard]] std::vector<std::uint8_t> mark(const Eigen::VectorXd& squared_indicators) const {
    detail::check_marking_fraction(fraction);
    return detail::mark_from(squared_indicators, fraction == 1 ? 0 : threshold(squared_indicators));
  }

 private:
  /// The smallest marked value. Each round splits the candidates at their median and keeps the half that holds it.
  [[nodiscard]] double threshold(const Eigen::VectorXd& squared_indicators) const {
    std::vector<double> values;
    values.reserve(squared_indicators.size());
    std::copy_if(squared_indicators.begin(), squared_indicators.end(), std::back_inserter(values),
                 [](double value) { return value > 0; });
    if (values.empty()) return 0;
    auto first = values.begin();
    auto last = values.end();
    double missing = fraction * std::accumulate(first, last, 0.0);
    while (last - first > 1) {
      const auto middle = first + (last - first) / 2;
      std::nth_element(first, middle, last, std::greater<>());
      if (const double larger_half = std::accumulate(first, middle, 0.0); larger_half >= missing) {
        last = middle;
      } else {
        missing -= larger_half;
        first = middle;
      }
    }
    return *first;
  }
};

}  // namespace ptcfem
