#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "ptcfem/fem/linearisation.hpp"
#include "ptcfem/fem/pole_guard.hpp"

namespace ptcfem::detail {

/// From where a barrier keeps u.
enum class BoundSide : std::int8_t { below, above };

inline double& bound_on(Bounds& bounds, BoundSide side) {
  return side == BoundSide::below ? bounds.lower : bounds.upper;
}
inline double sign_of(BoundSide side) { return side == BoundSide::below ? -1 : 1; }

/// Finds bounds that nobody has stated. A constant at which f and the fluxes do not press down, and below which no
/// Dirichlet value lies, is a subsolution: by the comparison principle, a flow that starts above it stays above it. As
/// a bound it then costs nothing, and steps can be projected onto it rather than shortened for the sake of one vertex.
template <int Dim>
class Barriers {
 public:
  /// A new barrier becomes a bound of the sampler, and clamps the values.
  Barriers(const Space<Dim>& space, Sampler& sampler, Vector& values)
      : space_(space), sampler_(sampler), values_(values) {}

  /// Keeps those of the last mesh that hold on this one.
  void inherit(Bounds levels) {
    for (const BoundSide side : sides) {
      if (std::isfinite(bound_on(levels, side)) && holds(bound_on(levels, side), side))
        adopt(bound_on(levels, side), side);
    }
  }

  /// False if there is none before this singularity. It looks once on each side, and again once u has got past 0: the
  /// first singularity may have been a steep hill of f.
  bool raise_before(const Singularity& singularity, const Vector& previous, bool follows_flow) {
    const BoundSide side =
        values_[singularity.vertex] < previous[singularity.vertex] ? BoundSide::below : BoundSide::above;
    if (std::exchange(has_looked_[side == BoundSide::below ? 0 : 1][singularity.level < 0 ? 0 : 1], true)) return false;
    const std::optional<double> level = before(singularity, extreme(previous, side), side, follows_flow);
    if (level) adopt(*level, side);
    return level.has_value();
  }

  /// A rate such as −u² drives an overshoot below 0 further down, to a solution that the flow never reaches.
  void keep_sign(const Vector& previous) {
    for (const BoundSide side : sides) {
      const double beyond = extreme(values_, side);
      if (!(sign_of(side) * beyond > 0) || sign_of(side) * extreme(previous, side) > 0 || previous.isZero(0)) continue;
      const Point<Dim>& x = space_.mesh.vertices()[std::find(values_.begin(), values_.end(), beyond) - values_.begin()];
      const auto pushes_on = [&](const auto& f) {
        return f.depends_on_u && sign_of(side) * sampler_(f, x, beyond).value > 0;
      };
      const auto& formulas = space_.problem.reaction.formulas;
      if (std::any_of(formulas.begin(), formulas.end(), pushes_on) && holds(0, side)) adopt(0, side);
    }
  }

  void clamp() {
    if (levels_.any()) values_ = values_.cwiseMax(levels_.lower).cwiseMin(levels_.upper);
  }
  [[nodiscard]] const Bounds& levels() const { return levels_; }

  /// A barrier between a singularity and the value `nearest` of the iterate. That is 0 for most rate laws, and else as
  /// far from the singularity as can be found. Newton's method may be after a solution that the flow cannot reach.
  [[nodiscard]] std::optional<double> before(const Singularity& singularity, double nearest, BoundSide side,
                                             bool follows_flow) const {
    const double gap = nearest - singularity.level;
    if (sign_of(side) * gap > 0) return std::nullopt;
    if (sign_of(side) * singularity.level >= -resolution * sampler_.scale && holds(0, side)) return 0.0;
    for (int halvings = 0; follows_flow && halvings < most_halvings; ++halvings) {
      double good = singularity.level + std::ldexp(gap, -halvings);
      if (!holds(good, side)) continue;
      for (double bad = 2 * good - singularity.level, bit = 1; halvings > 0 && bit > resolution; bit /= 2) {
        const double middle = (good + bad) / 2;
        (holds(middle, side) ? good : bad) = middle;
      }
      return good;
    }
    if (singularity.is_edge && holds(singularity.level, side)) return singularity.level;
    return std::nullopt;
  }

 private:
  static constexpr std::array sides{BoundSide::below, BoundSide::above};
  static constexpr double resolution = 1e-12;
  static constexpr int most_halvings = 40;

  static double extreme(const Vector& v, BoundSide side) {
    return side == BoundSide::below ? v.minCoeff() : v.maxCoeff();
  }

  void adopt(double level, BoundSide side) {
    bound_on(levels_, side) = bound_on(sampler_.bounds, side) = level;
    clamp();
  }

  /// Whether the constant is a subsolution on this mesh, or for a barrier above a supersolution.
  [[nodiscard]] bool holds(double level, BoundSide side) const {
    const auto is_beyond = [&](double offset) { return !(sign_of(side) * offset <= 0); };
    const auto& data = space_.fixed_values;
    if (std::any_of(data.begin(), data.end(), [&](const auto& fixed) { return is_beyond(fixed.second - level); }))
      return false;
    Sampler sampler{space_.problem.bounds, sampler_.scale};
    if (sampler.bounds.clamp(level) != level) return false;
    bound_on(sampler.bounds, side) = level;
    Linearisation at_level;
    linearise(space_, sampler, Vector::Constant(space_.mesh.vertex_count(), level), at_level);
    for (Index v = 0; v < space_.mesh.vertex_count(); ++v) {
      if (space_.fixed[v] == 0 && (is_beyond(at_level.residual[v]) || std::isinf(at_level.residual[v]))) return false;
    }
    return true;
  }

  const Space<Dim>& space_;
  Sampler& sampler_;
  Vector& values_;
  Bounds levels_;
  std::array<std::array<bool, 2>, 2> has_looked_{};  // on each side, at a singularity of each sign
};

}  // namespace ptcfem::detail
