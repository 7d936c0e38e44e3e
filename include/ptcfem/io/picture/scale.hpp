#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>

#include "ptcfem/core/message.hpp"
#include "ptcfem/io/picture/picture_options.hpp"

namespace ptcfem::detail {

/// Whether an axis has a place for the value. The bound keeps differences finite.
inline bool has_place(double value, bool logarithmic) {
  return std::abs(value) <= 1e300 && (!logarithmic || value > 0);
}

/// The smallest interval around some numbers. NaN adds nothing to it.
struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  void join(const Extent& other) {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
  }
  [[nodiscard]] bool empty() const { return low > high; }
};

/// An axis whose limits and label are settled.
class Scale {
 public:
  /// `margin` is the room left beside the data, as a fraction of their extent.
  Scale(const Axis& axis, std::string_view default_label, Extent data, double margin = 0)
      : label_(axis.label.empty() ? default_label : axis.label), logarithmic_(axis.logarithmic) {
    check(axis);
    if (data.empty()) data.add(logarithmic_ ? 1 : 0);
    from_ = flat(axis.low.value_or(std::min(data.low, axis.high.value_or(data.low))));
    to_ = flat(axis.high.value_or(std::max(data.high, axis.low.value_or(data.high))));
    const double size = std::max({std::abs(from_), std::abs(to_), logarithmic_ ? 1.0 : 0.0});
    double room = margin * (to_ - from_);
    if (to_ - from_ <= 1e-14 * size + 1e-300) room = logarithmic_ || size < 1e-290 ? 1 : size / 10;  // a constant
    if (!axis.low) from_ -= room;
    if (!axis.high) to_ += room;
  }

  /// 0 at the lower limit and 1 at the upper one. What lies very far outside is held where sums stay finite.
  [[nodiscard]] double fraction(double value) const {
    return std::clamp((flat(value) - from_) / (to_ - from_), -1e100, 1e100);
  }

  [[nodiscard]] bool can_show(double value) const { return has_place(value, logarithmic_); }
  [[nodiscard]] double low() const { return value_of(from_); }
  [[nodiscard]] double high() const { return value_of(to_); }
  [[nodiscard]] bool logarithmic() const { return logarithmic_; }
  [[nodiscard]] const std::string& label() const { return label_; }

 private:
  [[nodiscard]] double flat(double value) const { return logarithmic_ ? std::log10(value) : value; }
  [[nodiscard]] double value_of(double flat) const {
    return logarithmic_ ? std::pow(10.0, std::clamp(flat, -307.0, 307.0)) : flat;
  }

  void check(const Axis& axis) const {
    for (const auto& limit : {axis.low, axis.high}) {
      if (!limit || can_show(*limit)) continue;
      throw std::invalid_argument(message("the axis \"", label_, "\" has the limit ", *limit,
                                          "; give a finite one, and a positive one on a logarithmic axis"));
    }
    if (axis.low && axis.high && !(flat(*axis.low) < flat(*axis.high))) {
      throw std::invalid_argument(
          message("the axis \"", label_, "\" runs from ", *axis.low, " to ", *axis.high, "; give low < high"));
    }
  }

  std::string label_;
  bool logarithmic_;
  double from_ = 0;  // the limits, or their logarithms
  double to_ = 1;
};

}  // namespace ptcfem::detail
