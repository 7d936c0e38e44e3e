#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "ptcfem/branch/eigensolver.hpp"
#include "ptcfem/branch/instance.hpp"
#include "ptcfem/fem/simplex.hpp"

namespace ptcfem::detail {

/// Looks for the roots of F on one mesh. Newton's method on F·Π(1 + ℓ²/‖u − uⱼ‖²) cannot converge to a known root uⱼ,
/// and its step is a multiple of the plain one. It starts from the guess, and from each root moved along its lowest
/// modes. See Farrell, Birkisson and Funke (2015), as given in docs.sciml.ai/BifurcationKit/stable/deflatedproblem.
template <int Dim, SearchInstance Instance>
class Deflation {
 public:
  /// The instance stands at the guess. Each field counts in its unit, and constants do not count.
  Deflation(Instance& instance, const Vector& field_units)
      : instance_(instance),
        weights_(Vector::Zero(at().values.size())),
        per_unit_(weights_),
        guess_(at().values),
        is_coupled_(field_units.size() > 1) {
    const Vector weights = instance.mean_weights();
    for (Index i = 0; i < size_of(field_units); ++i) {
      weights_.segment(i * weights.size(), weights.size()) = weights / field_units[i] / field_units[i];
      per_unit_.segment(i * weights.size(), weights.size()).setConstant(1 / field_units[i]);
    }
    starts_.push_back(guess_);
  }

  [[nodiscard]] bool has_starts() const { return !starts_.empty() || explored_ < roots_.size() || rounds_left_ > 0; }

  /// Takes note of the root that belongs to the interpolant of a solution from another mesh.
  void learn(const Vector& values) {
    const bool is_close = newton(values, false) && distance(at().values, values) <= 0.2 * size(values);
    if (!is_close || is_new(at().values)) roots_.push_back(is_close ? at().values : values);
    rounds_left_ = params.patience;
  }

  /// One run of Newton's method. A start that has led to a root is tried again, last.
  std::optional<Vector> attempt() {
    if (starts_.empty()) add_starts();
    if (starts_.empty()) return std::nullopt;
    Vector start = std::move(starts_.front());
    starts_.pop_front();
    if (!newton(start, true) || !is_new(at().values)) return std::nullopt;
    starts_.push_back(std::move(start));
    rounds_left_ = params.patience;
    return roots_.emplace_back(at().values);
  }

 private:
  static constexpr struct {
    int patience = by_dimension<Dim>(3, 1);  // rounds of mixtures that may bring nothing
    int most_steps = by_dimension<Dim>(100, 40);
    int most_cuts = 30;        // of a step that meets a pole
    double final_step = 1e-2;  // of the unit: a shorter one may cross a bound, round which a polynomial root wiggles
  } params{};

  [[nodiscard]] auto& at() const { return instance_.at(); }
  [[nodiscard]] double peak(const Vector& v) const { return largest_magnitude(v.cwiseProduct(per_unit_)); }
  [[nodiscard]] double size(const Vector& v) const { return std::sqrt(weighted_square(weights_, v)); }
  [[nodiscard]] double distance(const Vector& a, const Vector& b) const { return size(a - b); }

  [[nodiscard]] bool is_new(const Vector& values) const {
    return std::none_of(roots_.begin(), roots_.end(),
                        [&](const Vector& root) { return distance(values, root) <= 1e-6 * unit_; });
  }

  void move_to(const Vector& values) {
    at().values = values;
    instance_.relinearise();
  }

  /// The same, but it stops well short of any pole of f on the way from `from`.
  void move_towards(Vector values, const Vector& from) {
    for (int cuts = 0; cuts < params.most_cuts; ++cuts) {
      const double reach = instance_.reach(from, values);
      if (reach == 1) return move_to(values);
      values = from + reach / 2 * (values - from);
    }
    move_to(from);
  }

  /// Short steps follow Newton's flow; long ones land anywhere.
  bool newton(const Vector& start, bool deflates) {
    move_towards(instance_.within_bounds(start), guess_);
    unit_ = size(at().values);
    for (const Vector& root : roots_) unit_ = std::max(unit_, size(root));
    Vector step;
    for (int count = 0; count < params.most_steps && instance_.is_finite(); ++count) {
      if (!at().factorize(0, Definiteness::any) || !at().solve(at().residual(), step, 1e-6)) return false;
      const double length = size(step);
      if (unit_ == 0) unit_ = length;
      if (length <= 1e-8 * unit_) return true;
      const double factor = deflates ? deflation_factor(step) : 1;
      if (!std::isfinite(factor) || factor == 0) return false;
      const double longest = std::max(unit_, size(at().values)) / (6 * length);
      const Vector here = at().values;
      const Vector next = here + std::clamp(factor, -longest, longest) * step;
      move_towards(length > params.final_step * unit_ ? instance_.within_bounds(next) : next, here);
    }
    return false;
  }

  /// 1/(1 − ∇log m·δ) for the deflating factor m.
  [[nodiscard]] double deflation_factor(const Vector& step) const {
    const double reach = unit_ / 3;  // ℓ
    double slope = 0;
    for (const Vector& root : roots_) {
      const Vector offset = (at().values - root) / reach;
      const double square = weighted_square(weights_, offset);
      slope -= 2 * offset.cwiseProduct(weights_).dot(step) / reach / (square * (1 + square));
    }
    return 1 / (1 - slope);
  }

  /// New roots come first. Once all are explored, mixtures of modes are tried for as long as they bring news.
  void add_starts() {
    if (explored_ < roots_.size()) {
      add_mirror_images(roots_[explored_]);
      add_starts_in_line(roots_[explored_]);
      if (is_coupled_ && explored_ == 0) add_starts_beyond(roots_[0]);
      return add_starts_along_modes(roots_[explored_++]);
    }
    --rounds_left_;
    for (const Vector& root : roots_) add_mixed_starts(root);
  }

  /// With the nearest root. By the mountain pass theorem, a saddle lies between two stable roots. And a stable root
  /// often lies beyond a saddle: the line shows how the fields of a system move together there, which the modes of
  /// single fields do not.
  void add_starts_in_line(const Vector& root) {
    const auto gap = [&](const Vector& other) { return &other == &root ? infinity : distance(other, root); };
    const auto nearest = std::min_element(roots_.begin(), roots_.end(),
                                          [&](const Vector& a, const Vector& b) { return gap(a) < gap(b); });
    if (&*nearest == &root) return;
    starts_.emplace_back((root + *nearest) / 2);
    if (!is_coupled_) return;
    for (const double beyond : {1, 2}) starts_.emplace_front(root + beyond * (root - *nearest));
  }

  /// The way from the guess to the first root shows that too, and an unstable root may lie far along it.
  void add_starts_beyond(const Vector& root) {
    for (const double beyond : {3, 9, 27}) starts_.emplace_back(root + beyond * (root - guess_));
  }

  /// Many problems are symmetric about the middle of their domain.
  void add_mirror_images(const Vector& root) {
    for (int axis = 0; axis < Dim; ++axis) {
      Vector image = instance_.mirrored(root, axis);
      if (distance(image, root) > 0.05 * size(root)) starts_.push_back(std::move(image));
    }
  }

  Modes modes_at(const Vector& root) {
    move_to(root);
    if (!instance_.is_finite()) return {};
    auto pencil = instance_.pencil();
    return Eigensolver(pencil, 1e-4).lowest(std::min(pencil.count_negative(), 12) + 3);
  }

  /// Both ways: to where the nonlinearity has turned the eigenvalue round, and by the size of u.
  void add_starts_along_modes(const Vector& root) {
    const Modes modes = modes_at(root);
    for (std::size_t k = 0; k < modes.size(); ++k) {
      const Vector mode = upright(modes.basis.vectors[k]);
      for (const double sign : {1, -1}) {
        const double natural = nonlinear_amplitude(instance_, sign * mode, 2 * std::abs(modes.values[k]));
        const double large = peak(root) / peak(mode);
        if (natural > 0) starts_.emplace_back(root + sign * natural * mode);
        if (large > 2 * natural) starts_.emplace_back(root + sign * large * mode);
      }
    }
  }

  /// On the lines to the other roots, where saddles lie, and in random directions among the modes.
  void add_mixed_starts(const Vector& root) {
    for (std::size_t k = 0; k < std::min<std::size_t>(roots_.size() - 1, 6); ++k) {
      const Vector& other =
          roots_[static_cast<std::size_t>((noise_.next() + 0.5) * static_cast<double>(roots_.size()))];
      if (&other != &root) starts_.emplace_back(root + 2 * noise_.next() * (other - root));
    }
    const Modes modes = modes_at(root);
    for (std::size_t start = 0; start < modes.size(); ++start) {
      Vector mixture = Vector::Zero(root.size());
      for (const Vector& mode : modes.basis.vectors) mixture += noise_.next() * mode;
      starts_.emplace_back(root + (1 + noise_.next()) * peak(root) / peak(mixture) * mixture);
    }
  }

  Instance& instance_;
  Vector weights_;
  Vector per_unit_;
  Vector guess_;
  bool is_coupled_;
  Basis roots_;
  std::size_t explored_ = 0;  // the roots that have given their starts
  int rounds_left_ = 0;       // of mixtures
  std::deque<Vector> starts_;
  Noise noise_;
  double unit_ = 0;  // the size of the start and of the roots
};

}  // namespace ptcfem::detail
