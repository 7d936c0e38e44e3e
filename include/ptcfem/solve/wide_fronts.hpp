#pragma once

#include <algorithm>
#include <cmath>

#include "ptcfem/core/disjoint_sets.hpp"
#include "ptcfem/fem/solution.hpp"
#include "ptcfem/problem/problem_data.hpp"
#include "ptcfem/problem/sampler.hpp"

// A front between two stable phases moves by about its own width in a step, and a mesh that does not resolve it pins
// it. So a thin front finds its place by continuation in ε: it starts wide, and narrows once it has settled.
namespace ptcfem::detail {

/// The fronts of a linear function: the edges along which it goes from one stable phase to another.
template <int Dim>
class Fronts {
 public:
  Fronts(const ProblemData<Dim>& problem, const Solution<Dim>& u) : phases_(u.mesh().vertex_count()) {
    constexpr double least_rise = 0.25;  // of the range of u
    const Mesh<Dim>& mesh = u.mesh();
    const Sampler sampler{problem.bounds, largest_magnitude(u.values())};
    const double low = u.min();
    const double high = u.max();
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      const Point<Dim> x = mean_of(gather(mesh.vertices(), mesh.cells()[cell]));
      const Index piece = mesh.cell_pieces()[cell];
      const auto slope = [&](double value) { return sampler(problem.reaction.on(piece), x, value).derivative; };
      for (int i = 0; i < Dim + 1; ++i) {
        const Index a = mesh.cells()[cell][i];
        const Index b = mesh.cells()[cell][(i + 1) % (Dim + 1)];
        const double from = u.values()[a];
        const double to = u.values()[b];
        if ((2 * from > low + high) == (2 * to > low + high)) {
          phases_.join(a, b);
        } else if (std::abs(to - from) > least_rise * (high - low) && slope(low) < 0 && slope(high) < 0) {
          const double growth = slope((low + high) / 2);
          if (growth > 0) width_ = std::max(width_, std::sqrt(problem.diffusion.on(piece)(x) / growth));
        }
      }
    }
  }

  /// The factor on ε that makes them wide enough for a small mesh; 1 if they need none.
  [[nodiscard]] double widening(double domain_size) const {
    constexpr double wide = 1.0 / 200;  // of the domain
    const double factor = width_ > 0 ? std::pow(wide * domain_size / width_, 2) : 1;
    return factor > 2 ? factor : 1;
  }

  /// The connected parts on either side of the middle of the range. A wide front may swallow a small one.
  [[nodiscard]] Index phase_count() const { return phases_.count(); }

 private:
  DisjointSets phases_;
  double width_ = 0;  // √(ε/f′) of the widest
};

template <int Dim>
ProblemData<Dim> with_more_diffusion(ProblemData<Dim> problem, double factor) {
  for (Formula<Dim>& formula : problem.diffusion.formulas) {
    formula.evaluate = [factor, evaluate = formula.evaluate](Index count, const Point<Dim>* x, const double* u,
                                                             double* values, double* slopes) {
      evaluate(count, x, u, values, slopes);
      for (Index i = 0; i < count; ++i) values[i] *= factor;
    };
  }
  return problem;
}

}  // namespace ptcfem::detail
