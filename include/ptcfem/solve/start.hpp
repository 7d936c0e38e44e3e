#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/adapt/bisection.hpp"
#include "ptcfem/fem/quadrature.hpp"
#include "ptcfem/mesh/locator.hpp"
#include "ptcfem/problem/problem_data.hpp"

namespace ptcfem::detail {

/// Makes the meshes and values that a run can begin with.
template <int Dim>
class Start {
 public:
  /// With a `fineness` above 1, the mesh follows the guess so many times more closely.
  Start(const ProblemData<Dim>& problem, Index max_vertices, Index fineness = 1)
      : problem_(problem), max_vertices_(max_vertices), fineness_(fineness) {}

  /// The earlier solution on its own mesh, if that descends from the problem's and is within the limit.
  [[nodiscard]] std::optional<NodalValues<Dim>> resumed() const {
    const auto& earlier = problem_.earlier_solution;
    const bool fits = earlier && is_upright(earlier->mesh.data()) &&
                      earlier->mesh.data().labels.origin == problem_.mesh.data().labels.origin &&
                      earlier->mesh.vertex_count() <= max_vertices_;
    if (fits) require_finite(earlier->mesh, earlier->values);
    return fits ? earlier : std::nullopt;
  }

  /// The guess on the problem's mesh.
  NodalValues<Dim> as_given() { return interpolated(problem_.mesh); }

  /// The guess on a mesh with at least about so many vertices, and more where the guess has features: they choose
  /// among the solutions.
  NodalValues<Dim> refined(Index least_vertices) {
    Mesh<Dim> mesh = problem_.mesh;
    while (mesh.vertex_count() < least_vertices) {
      const Topology<Dim> topology(mesh);
      if (mesh.vertex_count() + topology.graph->edge_count() > max_vertices_ || !all_divisible(mesh)) break;
      mesh = uniform_refinement(mesh, topology).mesh;
    }
    NodalValues<Dim> start = interpolated(std::move(mesh));
    if (problem_.earlier_solution || problem_.guess.depends_on_x) fit_to_guess(start);
    return start;
  }

 private:
  static constexpr double sample_count = by_dimension<Dim>(1 << 12, 1 << 17);  // of the guess, in one pass
  static constexpr Index most_added_vertices = by_dimension<Dim>(400, 1200);
  static constexpr int most_passes = 40;
  static constexpr double allowed_misfit = 0.1;
  static constexpr double least_range = 1e-10;  // of max |u|: less is rounding

  double guess(const Point<Dim>& x) {
    const auto& earlier = problem_.earlier_solution;
    if (!earlier) return problem_.guess(x);
    if (!locator_) locator_.emplace(earlier->mesh);
    const Location<Dim> found = locator_->nearest(x);
    return interpolate(gather(earlier->values, earlier->mesh.cells()[found.cell]), found.barycentric);
  }

  static void require_finite(const Mesh<Dim>& mesh, const Vector& values) {
    for (Index i = 0; i < size_of(values); ++i) {
      if (std::isfinite(values[i])) continue;
      throw std::invalid_argument(
          message("the initial guess at ", mesh.vertices()[i], " is ", values[i], "; it must be finite"));
    }
  }

  NodalValues<Dim> interpolated(Mesh<Dim> mesh) {
    Vector values(mesh.vertex_count());
    for (Index i = 0; i < size_of(values); ++i) values[i] = guess(mesh.vertices()[i]);
    require_finite(mesh, values);
    return {std::move(mesh), std::move(values)};
  }

  /// Bisects the cells in which the guess strays from its interpolant by too much of its range.
  void fit_to_guess(NodalValues<Dim>& start) {
    const Index limit = std::min(max_vertices_, start.mesh.vertex_count() + fineness_ * most_added_vertices);
    const double share = start.mesh.measure() / sample_count;
    std::vector<bool> is_new(start.values.size(), true);
    double range = 0;
    for (int pass = 0; pass < most_passes; ++pass) {
      Vector misfit = Vector::Zero(start.mesh.cell_count());
      for (Index c = 0; c < size_of(misfit); ++c) {
        const Cell<Dim>& cell = start.mesh.cells()[c];
        if (std::any_of(cell.begin(), cell.end(), [&](Index v) { return is_new[v]; }))
          misfit[c] = largest_misfit(start, c, share);
      }
      range = std::max({range, misfit.maxCoeff(), start.values.maxCoeff() - start.values.minCoeff(),
                        least_range * largest_magnitude(start.values)});
      std::vector<std::uint8_t> marks(misfit.size());
      for (Index c = 0; c < size_of(misfit); ++c) marks[c] = misfit[c] > allowed_misfit * range / fineness_ ? 2 : 0;

      const Topology<Dim> topology(start.mesh);
      const std::vector<std::uint8_t> edges = edges_to_bisect(start.mesh, topology, marks);
      const auto added = std::count_if(edges.begin(), edges.end(), [](auto cut) { return cut != 0; });
      if (added == 0 || start.mesh.vertex_count() + added > limit) return;
      Refined<Dim> finer = bisect(start.mesh, topology, edges);
      is_new.clear();
      for (const auto& [a, b] : finer.ancestry.parents) is_new.push_back(a != b);
      start = interpolated(std::move(finer.mesh));
    }
  }

  double largest_misfit(const NodalValues<Dim>& start, Index c, double share) {
    const Simplex<Dim> simplex(start.mesh, c);
    const Corners<Dim> values = gather(start.values, start.mesh.cells()[c]);
    const int count = 3 + static_cast<int>(simplex.measure / share);
    double largest = 0;
    for (int i = 0; i < count; ++i) {
      const Corners<Dim> at = scattered_point<Dim>(i);
      largest = std::max(largest, std::abs(guess(interpolate(simplex.corners, at)) - interpolate(values, at)));
    }
    return largest;
  }

  const ProblemData<Dim>& problem_;
  Index max_vertices_;
  Index fineness_;
  std::optional<Locator<Dim>> locator_;
};

}  // namespace ptcfem::detail
