#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "ptcfem/problem/sampler.hpp"

namespace ptcfem::detail {

/// What is known when the iteration has settled on a mesh. Errors are relative to ‖√ε ∇u‖.
struct Pass {
  double vertices = 0;
  double boundary_vertices = 0;
  double error = 0;
  double wanted_error = 0;
  double movement = 0;  // how far the iterate has moved on this mesh
  double max_vertices = 0;
};

/// What to do next.
struct Plan {
  enum class Action { stop, remesh, cut, top_up };
  Action action = Action::stop;
  double vertices = 0;  // to aim at
  double limit = 0;     // not to exceed
};

/// Plans the sizes of the meshes. A remeshed vertex costs ten times as much as one from a uniform cut, and a pass on
/// a small mesh finds a layer as well as one on a large mesh. So it searches on small meshes until the layers stand
/// still, grows to a base whose size is predicted from the estimate, and cuts that uniformly.
template <int Dim>
class Schedule {
 public:
  /// fitted_error(n) is the error that a remeshing with n vertices is predicted to give.
  template <class FittedError>
  Plan next(const Pass& pass, const FittedError& fitted_error) {
    const Plan plan = decide(pass, fitted_error);
    before_ = pass;
    return last_plan_ = plan;
  }

 private:
  using Action = Plan::Action;
  static constexpr double search_error = 0.15;  // a layer with this error can move, and is found again
  static constexpr double resolved_error = 0.35;
  static constexpr double growth = Dim == 1 ? 16 : 4;
  static constexpr double margin = Dim == 1 ? 1.1 : 1.06;  // in vertices, on what the estimate asks for

  template <class FittedError>
  Plan decide(const Pass& pass, const FittedError& fitted_error) {
    if (last_plan_.action == Action::cut && cuts_left_ > 0 && after_cuts(pass, 1) <= pass.max_vertices) {
      --cuts_left_;
      return {Action::cut};
    }
    const double needed =
        std::min(pass.vertices * std::pow(pass.error / pass.wanted_error, Dim), 2 * pass.max_vertices);
    if (last_plan_.action == Action::cut || last_plan_.action == Action::top_up) {
      if (pass.vertices > 0.97 * pass.max_vertices) return {};
      if (std::min(needed, pass.max_vertices) < 1.3 * pass.vertices && top_ups_++ < 2) return top_up(pass, needed);
      if (pass.vertices > 0.75 * pass.max_vertices) return {};
      least_final_ = 1.2 * pass.vertices;
      top_ups_ = 0;
    } else {
      if (last_plan_.action == Action::remesh && pass.vertices > 1.15 * last_plan_.vertices) floor_ = pass.vertices;
      if (is_searching(pass, fitted_error(pass.vertices))) return search(pass, fitted_error);
    }
    return approach(pass, std::max(needed, least_final_));
  }

  /// The search goes on while a layer travels, or while remeshing at the same size still pays.
  bool is_searching(const Pass& pass, double fitted_error) {
    if (last_plan_.action == Action::stop) return pass.error > std::min(resolved_error, 3 * fitted_error);
    const double expected = before_.error * std::pow(before_.vertices / pass.vertices, 1.0 / Dim);
    const bool travels = pass.movement > std::min(2 * (pass.error + before_.error), 0.5);
    const bool improves = pass.error < 0.8 * expected && pass.error > std::min(resolved_error, 2 * fitted_error);
    idle_passes_ = travels || improves ? 0 : idle_passes_ + 1;
    if (++passes_ > 1000) return false;
    return travels || improves || (pass.error > resolved_error && idle_passes_ < 4);
  }

  template <class FittedError>
  Plan search(const Pass& pass, const FittedError& fitted_error) {
    const double enough = floor_ * std::pow(fitted_error(floor_) / search_error, Dim);
    floor_ = std::max(floor_ * (idle_passes_ > 0 ? 1.3 : 1.01), std::min(enough, 1.25 * floor_));
    attempts_ = 0;
    return remesh(floor_, pass.max_vertices);
  }

  /// Grows towards the base whose cuts give the needed size, and cuts once it is there.
  Plan approach(const Pass& pass, double needed) {
    const double final_size = std::min(margin * needed, 0.995 * pass.max_vertices);
    const bool is_capped = needed > 0.9 * pass.max_vertices;
    int cuts = Dim == 1 ? 0 : static_cast<int>(std::max(0L, std::lround(std::log2(final_size / 400) / 4)));
    while (cuts > 0 && base_for(pass, final_size, cuts) < 0.8 * floor_) --cuts;
    const double base = base_for(pass, final_size, cuts);

    const bool is_remeshed = last_plan_.action == Action::remesh;
    if (is_remeshed && std::abs(std::log(pass.vertices / base)) < std::log(1.6)) ++attempts_;
    const double reached = after_cuts(pass, cuts);
    const bool fits = reached >= (is_capped ? 0.93 * final_size : needed) && reached <= 1.3 * final_size;
    if (is_remeshed && reached <= pass.max_vertices && (fits || attempts_ >= 3)) {
      if (cuts > 0) {
        attempts_ = 0;
        cuts_left_ = cuts - 1;
        return {Action::cut};
      }
      if (is_capped && attempts_ >= 2) return {};
    }
    if (attempts_ >= 6) return top_up(pass, std::max(needed, 1.5 * pass.vertices));
    const double size = std::min(base, growth * pass.vertices);
    floor_ = std::max(floor_, std::min(size, base / 2));
    return remesh(std::max(size, is_capped ? 0 : floor_), is_capped && size == base ? base / 0.995 : pass.max_vertices);
  }

  static Plan remesh(double vertices, double limit) { return {Action::remesh, std::min(vertices, limit), limit}; }

  static Plan top_up(const Pass& pass, double needed) {
    const double size = std::min(margin * std::max(needed, pass.vertices), pass.max_vertices);
    return {Action::top_up, size, size};
  }

  /// By Euler's formula a cut multiplies V − B/2 by 4, and the number B of boundary vertices by 2.
  static double after_cuts(const Pass& pass, int cuts) {
    const double half_boundary = pass.boundary_vertices / 2;
    return std::ldexp(pass.vertices - half_boundary, Dim * cuts) + std::ldexp(half_boundary, (Dim - 1) * cuts);
  }

  static double base_for(const Pass& pass, double final_size, int cuts) {
    const double interior = std::ldexp(final_size, -Dim * cuts);
    const double boundary =
        pass.boundary_vertices * std::min(std::sqrt(interior / pass.vertices), interior / pass.vertices);
    return interior + 0.45 * boundary * (1 - std::ldexp(1.0, -cuts));
  }

  Pass before_;
  Plan last_plan_;
  double floor_ = Dim == 1 ? 40 : 250;  // no remeshing goes below this
  double least_final_ = 0;              // a final size that has proved too small is not tried again
  int passes_ = 0;
  int idle_passes_ = 0;
  int attempts_ = 0;  // to hit the size of the base
  int cuts_left_ = 0;
  int top_ups_ = 0;
};

}  // namespace ptcfem::detail
