#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "ptcfem/fem/boundary.hpp"
#include "ptcfem/fem/lagrange_space.hpp"

namespace ptcfem::detail {

/// A function u whose error is to be bounded, and the problem that it nearly solves.
template <int Dim>
struct Approximation {
  const ProblemData<Dim>& problem;
  const Conditions<Dim>& conditions;
  Sampler sampler;
  const LagrangeSpace<Dim>& space;  ///< its mesh carries the flux
  const double* values;             ///< of a function v of that space: u itself, or any that is close to it
  /// u at a point of a cell; empty if u is v. Several threads call it.
  std::function<double(Index cell, const Point<Dim>&)> elsewhere = {};
};

/// The outcome of Prager and Synge's argument.
struct ErrorBound {
  double value = infinity;  ///< at least the error, where f does not rise
  Vector squared_indicators = {};
  bool is_monotone = false;  ///< neither f nor a boundary flux rises with u
  bool is_proved = false;    ///< and nothing else stands in the way of the proof
};

/// The flux is a polynomial over the radial weight. Along an axis in 2D, its square is then just not integrable.
template <int Dim>
bool touches_axis(const ProblemData<Dim>& problem) {
  if (Dim == 1 || problem.radial_power == 0) return false;
  const auto& vertices = problem.mesh.vertices();
  const double axis = 1e-12 * extent(problem.mesh);
  return std::any_of(vertices.begin(), vertices.end(), [&](const Point<Dim>& x) { return x[0] <= axis; });
}

/// The linear problem −∇·(ε∇w) + c·(w − v) = load at the points of a rule. It is the problem linearised at u, with
/// c = max(−f′, 0). On a side with a flux condition, ε∂ₙw + c·(w − v) = load.
template <int Dim>
struct FluxData {
  struct Sample {
    MappedPoint<Dim> point;
    double weight;  // x^m
    double v;
    Point<Dim> slope;  // of v, in reference coordinates
    double diffusion = 0;
    double absorption = 0;
    double growth = 0;  // max(f′, 0)
    double load = 0;
    double offset = 0;  // u − v, or on a Dirichlet side the value of w − v
  };

  /// Samples a cell, and returns whether f rises in it. The offsets may be known from an earlier call.
  bool sample_cell(const Approximation<Dim>& u, Index cell, const Tabulation<Dim>& shapes,
                   const double* offsets = nullptr) {
    place(u, cell, shapes, offsets);
    const Index piece = u.space.mesh().piece(cell);
    bool rises = false;
    Block<Dim> block;
    for (std::size_t first = 0; first < samples.size(); first += Block<Dim>::capacity) {
      const Index count = std::min(Block<Dim>::capacity, static_cast<Index>(samples.size() - first));
      Sample* const run = &samples[first];
      for (Index i = 0; i < count; ++i) {
        block.x[i] = run[i].point.x;
        block.u[i] = run[i].v + run[i].offset;
      }
      u.problem.diffusion.on(piece).evaluate(count, block.x.data(), block.u.data(), block.value.data(),
                                             block.slope.data());
      for (Index i = 0; i < count; ++i) run[i].diffusion = block.value[i];
      u.sampler.evaluate(u.problem.reaction.on(piece), block, count);
      for (Index i = 0; i < count; ++i) rises |= linearise(run[i], {block.value[i], block.slope[i]});
    }
    return rises;
  }

  /// Samples a side that has a condition, and returns whether its flux rises with u.
  bool sample_side(const Approximation<Dim>& u, Index cell, const Tabulation<Dim>& shapes,
                   const BoundaryCondition<Dim>& condition) {
    place(u, cell, shapes);
    bool rises = false;
    for (Sample& sample : samples) {
      if (condition.fixes_value) {
        sample.offset = u.elsewhere ? condition.data(sample.point.x) - sample.v : 0;
      } else {
        rises |= linearise(sample, boundary_flux(condition, u.sampler, sample.point.x, sample.v + sample.offset));
      }
    }
    return rises;
  }

  std::vector<Sample> samples;

 private:
  void place(const Approximation<Dim>& u, Index cell, const Tabulation<Dim>& shapes, const double* offsets = nullptr) {
    const int count = shapes.point_count();
    channels_.resize((1 + Dim) * count);
    u.space.evaluate(u.values, cell, shapes, channels_.data());
    const CellMap<Dim> map = u.space.mesh().map(cell);
    samples.resize(count);
    for (int q = 0; q < count; ++q) {
      Sample& sample = samples[q];
      sample.point = map(shapes.rule()[q].barycentric);
      sample.weight = u.problem.weight(sample.point.x);
      sample.v = channels_[q];
      for (int axis = 0; axis < Dim; ++axis) sample.slope[axis] = channels_[(1 + axis) * count + q];
      sample.offset = offsets ? offsets[q] : u.elsewhere ? u.elsewhere(cell, sample.point.x) - sample.v : 0;
    }
  }

  static bool linearise(Sample& sample, Dual source) {
    sample.absorption = std::max(0.0, -source.derivative);  // never −0, by which r² is divided
    sample.growth = std::max(source.derivative, 0.0);
    sample.load = source.value + sample.absorption * sample.offset;
    return source.derivative > 0;
  }

  std::vector<double> channels_;
};

}  // namespace ptcfem::detail
