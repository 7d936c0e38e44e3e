#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "ptcfem/core/vector.hpp"
#include "ptcfem/fem/gauss_rule.hpp"
#include "ptcfem/mesh/rounding.hpp"

namespace ptcfem::detail {

/// The relative error that rounding leaves in an integral of f.
inline constexpr double rounding_of_loads = 256 * machine_epsilon;

/// The integrals of a load against the hat functions of a cell, by a rule whose weights are fractions of the simplex.
template <int Dim>
using Moments = std::function<Vector(const Rule<Dim>&)>;

/// How closely a cell is to be examined.
struct Scrutiny {
  double known_error;  ///< that the caller sees by itself; what is negligible beside it is left
  int most_splits;
};

/// What a rule misses of some integrals over a simplex. Next to a singularity that is many times what one more Gauss
/// point would show. The part in which the rule does worst is subdivided, again and again.
template <int Dim>
class QuadratureError {
 public:
  /// A jump or a kink may lie between an end and the first Gauss point. A `closed` rule, if there is one, shows it.
  QuadratureError(Rule<Dim> rule, Moments<Dim> moments, Scrutiny scrutiny, Rule<Dim> closed = {})
      : rule_(std::move(rule)), closed_(std::move(closed)), moments_(std::move(moments)), known_(scrutiny.known_error) {
    Part whole;
    for (int i = 0; i <= Dim; ++i) whole.corners[i] = Place::Unit(i);
    whole.integrals = moments_(rule_);
    missed = Vector::Zero(whole.integrals.size());
    const double noise = rounding_of_loads * whole.integrals.template lpNorm<1>();
    ceiling_ = towering * (whole.integrals.template lpNorm<1>() + std::fmax(known_, error_at_ends(whole)));
    std::vector<Part> open{std::move(whole)};
    for (int split = 0; split < scrutiny.most_splits && !open.empty(); ++split) {
      std::pop_heap(open.begin(), open.end());
      const Part worst = std::move(open.back());
      open.pop_back();
      if (worst.error <= std::max(negligible * (known_ + missed.lpNorm<1>()), noise)) return;
      subdivide(worst, open);
    }
  }

  /// Whether the error matters, and small parts still have some of it. At a kink they have a sixteenth.
  [[nodiscard]] bool is_singular() const { return gross > notable * known_ && deep_ > lasting * gross; }

  Vector missed;     ///< the true integrals less the rule's
  double gross = 0;  ///< the same without any cancelling, summed over all of them

 private:
  // On a line the parts are few, and their errors erratic.
  static constexpr double negligible = by_dimension<Dim>(1e-4, 3e-3);
  static constexpr double chance = 0.1;  // at a singularity the next change is seldom a smaller part of the last
  static constexpr double notable = 0.05;
  static constexpr double lasting = 4e-3;
  static constexpr double towering = 1e6;  // times the whole
  static constexpr int most_levels = 60;

  using Place = Eigen::Matrix<double, Dim + 1, 1>;  // barycentric

  struct Part {
    Corners<Dim, Place> corners;
    int level = 0;
    double change = 0;        // by the subdivision of its parent
    double error = infinity;  // that, unless it may be so small by chance, or the closed rule shows more
    Vector integrals;

    bool operator<(const Part& other) const { return error < other.error; }
  };

  /// A child at each corner, and in 2D one in the middle.
  static std::array<Part, 1 << Dim> children_of(const Part& part) {
    std::array<Part, 1 << Dim> children;
    for (int child = 0; child < 1 << Dim; ++child) {
      children[child].level = part.level + 1;
      for (int i = 0; i <= Dim; ++i)
        children[child].corners[i] = (part.corners[i] + part.corners[child <= Dim ? child : (i + 1) % (Dim + 1)]) / 2;
    }
    return children;
  }

  [[nodiscard]] Vector integrate(Rule<Dim> rule, const Part& part) const {
    for (auto& [barycentric, weight] : rule) {
      Place place = Place::Zero();
      for (int i = 0; i <= Dim; ++i) place += barycentric[i] * part.corners[i];
      std::copy_n(place.data(), Dim + 1, barycentric.begin());
      weight = std::ldexp(weight, -Dim * part.level);
    }
    return moments_(rule);
  }

  [[nodiscard]] double error_at_ends(const Part& part) const {
    return closed_.empty() ? 0 : (integrate(closed_, part) - part.integrals).template lpNorm<1>();
  }

  void subdivide(const Part& part, std::vector<Part>& open) {
    auto children = children_of(part);
    Vector change = -part.integrals;
    for (Part& child : children) change += child.integrals = integrate(rule_, child);
    // If rounding puts a point on the singularity, the rule may have missed as much again as it has seen.
    const bool is_last = !(change.lpNorm<1>() <= ceiling_) || part.level == most_levels;
    if (is_last) change = part.integrals;
    const double size = change.lpNorm<1>();
    missed += change;
    gross += size;
    if (part.level > 1) deep_ += size;
    if (is_last) return;
    for (Part& child : children) {
      const double at_ends = error_at_ends(child);
      child.change = size;
      child.error = std::max({size, chance * part.change, at_ends <= ceiling_ ? at_ends : 0});
      open.push_back(std::move(child));
      std::push_heap(open.begin(), open.end());
    }
  }

  Rule<Dim> rule_;
  Rule<Dim> closed_;
  Moments<Dim> moments_;
  double known_;
  double ceiling_ = 0;  // a larger integral has a point on the singularity
  double deep_ = 0;     // the part of `gross` from quarters of the simplex's width, and less
};

/// Calls examine(cell, most splits) for the cells with a positive suspicion, the worst first, for as long as they turn
/// out singular. A point gets all the splits that it needs, and the many cells along a line get a few each.
template <class Examine>
void for_singular_cells(const Vector& suspicion, const Examine& examine) {
  constexpr int patience = 3;      // smooth cells in a row
  constexpr int most_cells = 256;  // in a formula that is all noise, every cell looks singular
  constexpr int shared_splits = 800;
  constexpr int least_splits = 12;
  std::vector<std::pair<double, Index>> suspects;
  for (Index cell = 0; cell < size_of(suspicion); ++cell) {
    if (suspicion[cell] > 0) suspects.emplace_back(suspicion[cell], cell);
  }
  std::make_heap(suspects.begin(), suspects.end());
  for (int count = 0, smooth = 0; count < most_cells && smooth < patience && !suspects.empty(); ++count) {
    std::pop_heap(suspects.begin(), suspects.end());
    smooth = examine(suspects.back().second, std::max(shared_splits / (count + 3), least_splits)) ? 0 : smooth + 1;
    suspects.pop_back();
  }
}

}  // namespace ptcfem::detail
