#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "ptcfem/fem/simplex.hpp"

namespace ptcfem::detail {

/// What is known when the iteration has settled on a mesh. Errors are relative to ‖√ε ∇u‖.
struct Pass {
  double vertices = 0;
  double boundary_vertices = 0;
  double error = 0;
  double wanted_error = 0;
  double movement = 0;  // how far the iterate has moved on this mesh
  double max_vertices = 0;
  double unit = 1;                        // ‖√ε ∇u‖
  std::optional<double> soft_shift = {};  // the largest change of u over its range, if a layer may be pinned
};

/// What to do next.
struct Plan {
  enum class Action { stop, remesh, refine_uniformly, bisect };
  Action action = Action::stop;
  double vertices = 0;  // to aim at
  double limit = 0;     // not to exceed
};

/// They decide what a tolerance costs, but not whether it is met. Sizes are numbers of vertices.
template <int Dim>
struct ScheduleParameters {
  // The search.
  double first_size = by_dimension<Dim>(40, 250);
  double most_first_growth = 4;  ///< over that: a large first mesh is mostly large in the wrong places
  double search_error = 0.15;    ///< a layer with this error can move, and is found again
  double resolved_error = 0.35;  ///< with a larger one, some layer is still unresolved
  double misfit = 3;             ///< a mesh with so many times the error of a fitted one has not found its shape,
  double gain = 0.8;             ///< nor has one that gains this factor beyond what its size explains
  int most_idle_passes = 4;      ///< with neither travel nor gain
  double least_growth = 1.005;   ///< a search on meshes of one size can run in a circle
  double most_growth = 1.4;
  int most_search_passes = 1000;
  int cost_at_limit = 50;  ///< of one such pass at max_vertices, where no larger mesh will end the search

  // A layer travels if it moves by more than twice the errors of two meshes, or by more than this much of the norm.
  double travel = 1;
  int long_way = 10;              ///< passes. The layer frays then, so
  double long_travel = 0.4;       ///< smaller movements count,
  double long_growth = 1.015;     ///< and the metric asks for vertices that would only slow every pass
  int very_long_way = 30;         ///< a part that has lagged behind is then too short to show in the norm,
  double straggling_shift = 0.3;  ///< but shows in the values

  // The growth to the base.
  double margin = 1.1;                         ///< on the size that the estimate asks for
  double step = by_dimension<Dim>(16.0, 3.5);  ///< a Hessian is no guide for a mesh that is very much finer
  double least_base = 8;                       ///< times the root of the final size
  double base_power = 0.25;                    ///< the final size falls like this power of the base's
  double most_coarsening = 0.8;                ///< of a mesh, to make it a base
  double most_excess = 1.4;                    ///< over the final size; less costs less than another remeshing
  double most_single_excess = 1.7;             ///< the same for a single refinement
  double overshoot = 1.15;                     ///< a remeshing that gives more than was asked cannot give less
  double limit_margin = 0.005;                 ///< the remesher's accuracy, by which each attempt aims lower
  int most_attempts = 3;                       ///< to hit the size of a base; after twice as many, bisection

  // The end.
  double least_halving = 0.75;  ///< a uniform refinement that leaves more of the error has freed a pinned layer,
  double base_growth = 1.5;     ///< and the next base is so much larger
  double most_top_up = 1.4;     ///< a larger shortfall is cheaper to mend by a new base,
  double retry_growth = 1.2;    ///< for a final size that is at least so much larger
  int most_top_ups = 2;
  double at_limit = 0.97;
  int most_passes = 100;  ///< outside the search; bisection is then sure to reach the limit or the end of the precision
};

/// Plans the sizes of the meshes. A remeshed vertex costs several times as much as one from a uniform refinement, and a
/// pass on a small mesh finds a layer as well as one on a large mesh. So a run goes through these phases:
///
///     start → search ⇄ growth → refinement → top_up
///                        ↑           │          │      if the size was misjudged
///                        └───────────┴──────────┘
template <int Dim>
class Schedule {
 public:
  /// The error that a remeshing with so many vertices is predicted to give.
  using FittedError = std::function<double(double)>;

  Plan next(const Pass& pass, const FittedError& fitted_error) {
    last_plan_ = decide(pass, fitted_error);
    before_ = pass;
    return last_plan_;
  }

 private:
  using Action = Plan::Action;
  static constexpr ScheduleParameters<Dim> params = {};

  /// The one that has made the present mesh.
  enum class Phase {
    start,       // the problem's own mesh
    search,      // small meshes, until the layers are resolved and stand still
    growth,      // remeshings in equal steps, to a base whose size is predicted from the estimate
    refinement,  // uniform ones of that base
    top_up,      // bisection of the worst cells
  };

  Plan decide(const Pass& pass, const FittedError& fitted_error) {
    if (phase_ != Phase::search && ++passes_ > params.most_passes)
      return is_at_limit(pass) ? Plan{} : top_up(pass, 2 * pass.vertices);
    switch (phase_) {
      case Phase::start:
        if (pass.error <= std::min(params.resolved_error, params.misfit * fitted_error(pass.vertices))) break;
        return search(pass, std::min(pass.vertices, params.most_first_growth * least_size_), fitted_error);
      case Phase::search:
      case Phase::growth:
        if (pass.vertices > params.overshoot * last_plan_.vertices) least_size_ = pass.vertices;
        if (is_searching(pass, fitted_error)) return search(pass, last_plan_.vertices, fitted_error);
        break;
      case Phase::refinement:
        if (refinements_left_ > 0 && !has_halved(pass)) {
          least_size_ = std::max(least_size_, params.base_growth * base_);
          return remesh(Phase::growth, pass, least_size_);
        }
        if (refinements_left_ > 0 && refined_size(pass, 1) <= pass.max_vertices) return refine(refinements_left_);
        [[fallthrough]];
      case Phase::top_up:
        if (is_at_limit(pass)) return {};
        if (shortfall(pass) < params.most_top_up && top_ups_++ < params.most_top_ups)
          return top_up(pass, shortfall(pass) * pass.vertices);
        least_final_ = params.retry_growth * pass.vertices;
        top_ups_ = attempts_ = 0;
    }
    return grow(pass);
  }

  /// The search goes on while a layer travels, or while remeshing at the same size still pays.
  bool is_searching(const Pass& pass, const FittedError& fitted_error) {
    search_.passes += last_plan_.vertices < pass.max_vertices ? 1 : params.cost_at_limit;
    if (search_.passes > params.most_search_passes) return false;
    const double least_travel = search_.travels > params.long_way ? params.long_travel : params.travel;
    const bool travels = pass.movement > std::min(2 * (pass.error + before_.error), least_travel) ||
                         (search_.travels > params.very_long_way && pass.soft_shift > params.straggling_shift);
    // While a steep layer is being resolved the norm falls, and the relative error hides the gain.
    const bool gains = pass.error * std::min(pass.unit / before_.unit, 1.0) <
                       params.gain * before_.error * std::pow(before_.vertices / pass.vertices, 1.0 / Dim);
    search_.idle_passes = travels || gains ? 0 : search_.idle_passes + 1;
    search_.has_soft_layer |= pass.soft_shift.has_value();
    search_.travels += travels && search_.has_soft_layer ? 1 : 0;  // any other layer is only being resolved
    if (travels) return true;
    if (pass.error > params.resolved_error) return search_.idle_passes < params.most_idle_passes;
    return gains && pass.error > params.misfit * fitted_error(pass.vertices);
  }

  /// It keeps at least the size `kept`, since coarsening would lose what has been found.
  Plan search(const Pass& pass, double kept, const FittedError& fitted_error) {
    const double size = std::max(least_size_, kept);
    const double enough = std::pow(fitted_error(size) / params.search_error, Dim);
    const double most = search_.travels > params.long_way ? params.long_growth : params.most_growth;
    least_size_ = size * std::clamp(enough, params.least_growth, most);
    attempts_ = 0;
    return remesh(Phase::search, pass, least_size_);
  }

  /// Steps towards the base whose refinements give the needed size, and begins these once it is there.
  Plan grow(const Pass& pass) {
    const double needed = std::max(needed_size(pass), least_final_);
    const double wanted = params.margin * std::max(needed * saving_of_finer_base(pass, needed), least_final_);
    const bool is_capped = wanted > pass.max_vertices;
    const double final_size = std::min(wanted, (1 - params.limit_margin * (attempts_ + 1)) * pass.max_vertices);
    const auto base_for = [&](int refinements) { return std::ldexp(final_size, -Dim * refinements); };
    int count = refinements_for(final_size);
    while (count > 0 && base_for(count) < params.most_coarsening * (count > 1 ? pass.vertices : least_size_)) --count;

    if (is_capped && count == 0)
      return last_plan_.vertices == pass.max_vertices ? Plan{} : step_towards(pass, pass.max_vertices);
    // One refinement more or less may fit too. That spares a remeshing, which would unsettle a soft layer.
    for (int tried = std::max(count - 1, 1); last_plan_.action == Action::remesh && tried <= count + 1; ++tried) {
      const double reached = refined_size(pass, tried);
      const bool fits = reached >= (is_capped ? params.at_limit * final_size : needed) &&
                        reached <= (tried == 1 ? params.most_single_excess : params.most_excess) * final_size &&
                        tried <= refinements_for(params.base_growth * reached);
      if (reached <= pass.max_vertices && (fits || (tried == count && attempts_ >= params.most_attempts))) {
        base_ = pass.vertices;
        attempts_ = 0;
        return refine(tried);
      }
    }
    if (attempts_ >= 2 * params.most_attempts)
      return top_up(pass, std::max(needed, params.base_growth * pass.vertices));
    return step_towards(pass, std::max(base_for(count), is_capped ? 0 : least_size_));
  }

  Plan step_towards(const Pass& pass, double base) {
    const double present = std::max(pass.vertices, last_plan_.vertices);
    const double steps = std::ceil(std::log(base / present) / std::log(params.step));
    const double size = steps > 1 ? present * std::pow(base / present, 1 / steps) : base;
    if (steps <= 1) ++attempts_;
    return remesh(Phase::growth, pass, size);
  }

  Plan remesh(Phase phase, const Pass& pass, double vertices) {
    phase_ = phase;
    return {Action::remesh, std::min(vertices, pass.max_vertices), pass.max_vertices};
  }

  /// The first of so many uniform refinements.
  Plan refine(int count) {
    phase_ = Phase::refinement;
    refinements_left_ = count - 1;
    return {Action::refine_uniformly};
  }

  Plan top_up(const Pass& pass, double needed) {
    phase_ = Phase::top_up;
    const double size = std::min(params.margin * std::max(needed, pass.vertices), pass.max_vertices);
    return {Action::bisect, size, size};
  }

  [[nodiscard]] bool has_halved(const Pass& pass) const { return pass.error < params.least_halving * before_.error; }
  static bool is_at_limit(const Pass& pass) { return pass.vertices > params.at_limit * pass.max_vertices; }

  /// The factor that the size lacks, by the order of linear elements.
  static double shortfall(const Pass& pass) { return std::pow(pass.error / pass.wanted_error, Dim); }

  /// The size at which refinements of this mesh meet the tolerance.
  static double needed_size(const Pass& pass) {
    constexpr double far_beyond = 100;  // keeps it finite
    const double inner = pass.vertices - (Dim - 1) * pass.boundary_vertices / 2;
    return std::min(inner * shortfall(pass), far_beyond * pass.max_vertices);
  }

  /// The share of those vertices that will do. A finer base fits the solution better, unless this mesh fits it well.
  static double saving_of_finer_base(const Pass& pass, double needed) {
    constexpr double least_ratio = 0.1;
    const double ratio =
        std::clamp(pass.vertices / std::ldexp(needed, -Dim * refinements_for(needed)), least_ratio, 2.0);
    return std::pow(ratio, ratio > 1 ? params.base_power : std::min(pass.error / params.base_power, params.base_power));
  }

  /// A larger base costs time and saves vertices. In 1D remeshing costs no more than refining.
  static int refinements_for(double final_size) {
    const double ratio = std::sqrt(final_size) / params.least_base;
    return Dim == 1 ? 0 : static_cast<int>(std::log2(std::max(ratio, 1.0)) / Dim);
  }

  /// By Euler's formula a uniform refinement multiplies V − B/2 by 4, and the number B of boundary vertices by 2.
  static double refined_size(const Pass& pass, int count) {
    const double half_boundary = pass.boundary_vertices / 2;
    return std::ldexp(pass.vertices - half_boundary, Dim * count) + std::ldexp(half_boundary, (Dim - 1) * count);
  }

  Phase phase_ = Phase::start;
  Pass before_;
  Plan last_plan_;
  int passes_ = 0;  // outside the search
  struct {
    int passes = 0;
    int travels = 0;
    int idle_passes = 0;  // in a row
    bool has_soft_layer = false;
  } search_;
  double least_size_ = params.first_size;  // of a remeshing
  double least_final_ = 0;                 // a final size that has proved too small is not tried again
  int attempts_ = 0;                       // to hit the size of the base
  double base_ = 0;
  int refinements_left_ = 0;
  int top_ups_ = 0;
};

}  // namespace ptcfem::detail
