#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace ptcfem::detail {

using Colour = std::array<std::uint8_t, 3>;  // sRGB

/// From dark violet at 0 through teal to light yellow at 1. Lightness and hue move at a constant rate in Ottosson's
/// Oklab space, so equal steps look equal, also in grey and to the colour-blind.
inline Colour sequential_colour(double t) {
  const double lightness = 0.28 + 0.64 * t;
  const double chroma = 0.13 + t * (0.225 * t - 0.18);
  const double hue = (312 - 208 * t) * std::numbers::pi / 180;
  const auto cone = [&](double a, double b) {
    return std::pow(lightness + chroma * (a * std::cos(hue) + b * std::sin(hue)), 3);
  };
  const std::array cones{cone(0.39634, 0.21580), cone(-0.10556, -0.06385), cone(-0.08948, -1.29149)};
  const auto channel = [&](double l, double m, double s) {
    const double linear = std::clamp(l * cones[0] + m * cones[1] + s * cones[2], 0.0, 1.0);
    const double encoded = linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
    return static_cast<std::uint8_t>(std::lround(255 * encoded));
  };
  return {channel(4.07674, -3.30771, 0.23097), channel(-1.26844, 2.60976, -0.34132),
          channel(-0.00420, -0.70342, 1.70761)};
}

/// Colours that tell curves apart.
inline constexpr std::array<const char*, 8> line_colours{"#1c63b0", "#d9601a", "#17936b", "#b8407f",
                                                         "#c79a10", "#6848b8", "#3aaed4", "#444444"};

}  // namespace ptcfem::detail
