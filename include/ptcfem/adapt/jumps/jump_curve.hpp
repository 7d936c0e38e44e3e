#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "ptcfem/adapt/jumps/jump_finder.hpp"

namespace ptcfem::detail {

/// An edge whose ends lie on a line of jumps that stays close to it.
struct JumpChord {
  Point<2> start;
  Point<2> along;
  double bulge = 0;   // how far to the left of its middle the line passes
  double widest = 0;  // the largest distance seen between the two

  [[nodiscard]] Point<2> normal() const { return Point<2>(-along[1], along[0]).normalized(); }
  [[nodiscard]] double share_nearest(const Point<2>& x) const {
    return std::clamp((x - start).dot(along) / along.squaredNorm(), 0.0, 1.0);
  }
  [[nodiscard]] double squared_distance(const Point<2>& x) const {
    return (start + share_nearest(x) * along - x).squaredNorm();
  }
};

/// The largest angle between a line of jumps and its chord, in radians.
inline constexpr double chord_angle = 0.2;
/// How near to the end of a chord the line is looked for, as a share of its length.
inline constexpr double chord_end = 1e-7;

/// The edge from a to b as a chord, if a line of jumps joins its ends and stays within chord_angle of it.
inline std::optional<JumpChord> jump_chord(const JumpFinder<2>& finder, const Point<2>& a, const Point<2>& b) {
  JumpChord chord{a, b - a};
  const Point<2> normal = chord.normal();
  const double length = chord.along.norm();
  constexpr double clearance = 16;  // times the blur, from the corner that may be at an end
  constexpr double longest_end = 0.1;
  const double end = std::clamp(clearance * finder.blur() / length, chord_end, longest_end);
  constexpr double flank = 0.23;  // no simple fraction, at which a design might put a second line
  const std::array shares{0.5, end, 1 - end, flank, 1 - flank};
  std::array<double, 5> heights{};
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const double share = shares[i];
    const Point<2> x = a + share * chord.along;
    const auto jump = finder.nearest(x, (chord_angle * share * (1 - share) * length + finder.blur()) * normal);
    if (!jump) return std::nullopt;
    heights[i] = (*jump - x).dot(normal);
    chord.widest = std::max(chord.widest, std::abs(heights[i]));
  }
  chord.bulge = heights[0];

  // One smooth line is close to a cubic. The two sides of a thin strip that the edge crosses are not.
  const double cubic_bulge = (heights[3] + heights[4]) / (8 * flank * (1 - flank));
  const double slack = chord.widest / 2 + chord_end * length + finder.blur();
  return std::abs(chord.bulge - cubic_bulge) <= slack ? std::optional(chord) : std::nullopt;
}

/// Projects onto a line of jumps, along the normal of the nearest of its chords.
struct JumpCurve {
  JumpFinder<2> finder;
  std::vector<JumpChord> chords;

  Point<2> operator()(const Point<2>& x) const {
    const JumpChord* nearest = &chords.front();
    double least = infinity;
    for (const JumpChord& chord : chords) {
      const double distance = chord.squared_distance(x);
      if (distance < least) nearest = &chord;
      least = std::min(least, distance);
    }
    const double share = nearest->share_nearest(x);
    const double arch = 4 * share * (1 - share);
    const Point<2> normal = nearest->normal();
    const Point<2> expected = nearest->start + share * nearest->along + arch * nearest->bulge * normal;
    const double reach = (chord_angle / 2 * arch + chord_end) * nearest->along.norm() + finder.blur();
    return finder.nearest(expected, reach * normal).value_or(expected);
  }
};

inline std::vector<Point<2>> jumps_around(const JumpFinder<2>& finder, const Point<2>& centre, double radius) {
  const auto circle = [&](double t) -> Point<2> {
    const double angle = 1 + 2 * std::numbers::pi * t;  // starts in a direction that no design favours
    return centre + radius * Point<2>(std::cos(angle), std::sin(angle));
  };
  constexpr Index samples = 24;  // tells lines apart that are 15° from each other
  return finder.along(circle, samples);
}

/// A corner or a junction of the lines of jumps near a point: where their tangents meet, on ever smaller circles. On a
/// smooth line the tangents become parallel instead.
inline std::optional<Point<2>> jump_corner(const JumpFinder<2>& finder, Point<2> centre, double radius) {
  constexpr double least_crossing = 0.003;  // sin² of the angle between two tangents, which is about 3°
  constexpr double first_shrinkage = 4;     // of the circle; it doubles, as the tangents get better
  constexpr double most_shrinkage = 64;
  constexpr double tangent_length = 0.125;           // of the radius
  const double smallest = 1e5 * finder.rounding();   // tangents on it have four digits
  if (radius < 1e3 * smallest) return std::nullopt;  // too few circles to see a smooth line straighten
  for (double shrinkage = first_shrinkage; radius > smallest;
       radius /= shrinkage, shrinkage = std::min(2 * shrinkage, most_shrinkage)) {
    Eigen::Matrix2d normals = Eigen::Matrix2d::Zero();
    Point<2> offsets = Point<2>::Zero();
    for (const Point<2>& jump : jumps_around(finder, centre, radius)) {
      const std::vector<Point<2>> ends = jumps_around(finder, jump, tangent_length * radius);
      if (ends.size() != 2) continue;
      const Point<2> normal = JumpChord{ends[0], ends[1] - ends[0]}.normal();
      normals += normal * normal.transpose();
      offsets += normal * normal.dot(jump - centre);
    }
    const double determinant = normals(0, 0) * normals(1, 1) - normals(0, 1) * normals(1, 0);
    if (determinant < least_crossing) return std::nullopt;
    const Point<2> shift = (normals.trace() * offsets - normals * offsets) / determinant;  // by Cayley–Hamilton
    if (shift.norm() > radius) return std::nullopt;
    centre += shift;
  }
  return centre;
}

}  // namespace ptcfem::detail
