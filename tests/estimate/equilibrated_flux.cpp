#include "ptcfem/estimate/equilibrated_flux.hpp"

#include <cmath>
#include <memory>

#include "ptcfem/mesh/disk.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/refine.hpp"
#include "ptcfem/problem/problem.hpp"
#include "support/catch.hpp"

namespace {

using namespace ptcfem;
using namespace ptcfem::detail;

/// The bound over the true error of the interpolant of sin(k·x), which solves a problem with ε = 1 and f′ = −3.
template <int Dim>
double effectivity(const Problem<Dim>& problem, const Point<Dim>& k, int degree) {
  const Mesh<Dim> fine = uniform_refinement(problem.mesh(), Topology<Dim>(problem.mesh())).mesh;
  const LagrangeSpace<Dim> space(std::make_shared<const CurvedMesh<Dim>>(fine), degree);
  Vector values(space.size());
  space.for_nodes([&](Index cell, int i, Index node) {
    values[node] = std::sin(k.dot(space.mesh().map(cell)(space.element().nodes[i]).x));
  });

  const Tabulation<Dim>& table = cached<ShapeTables<Dim>>(degree, degree + 5).cell;
  Dense u(1 + Dim, table.point_count());
  double squared_error = 0;
  for (Index cell = 0; cell < fine.cell_count(); ++cell) {
    space.evaluate(values.data(), cell, table, u.data());
    for (int q = 0; q < table.point_count(); ++q) {
      const MappedPoint<Dim> at = space.mesh().map(cell)(table.rule()[q].barycentric);
      const Point<Dim> slope_error = at.gradient(u.col(q).template tail<Dim>()) - std::cos(k.dot(at.x)) * k;
      squared_error += table.rule()[q].weight * at.measure *
                       (slope_error.squaredNorm() + 3 * std::pow(u(0, q) - std::sin(k.dot(at.x)), 2));
    }
  }
  const Conditions<Dim> conditions(problem.data());
  const EquilibratedFlux<Dim> flux({problem.data(), conditions, {}, space, values.data()}, degree + 1);
  CHECK(flux.is_monotone());
  return std::sqrt(flux.squared_bounds().sum() / squared_error);
}

TEST_CASE("the equilibrated flux bounds the error closely at any degree") {
  const int degree = GENERATE(1, 3, 6);
  const Point<2> k(3, 1);
  Problem plane(disk({0, 0}, 1), 1, [=](const Point<2>& x, auto u) { return 13 * std::sin(k.dot(x)) - 3 * u; });
  plane.robin(2, [=](const Point<2>& x) { return k.dot(x) * std::cos(k.dot(x)) + 2 * std::sin(k.dot(x)); });
  Problem line(interval(0, 1), 1, [](double x, auto u) { return 84 * std::sin(9 * x) - 3 * u; });
  line.dirichlet([](double x) { return std::sin(9 * x); });
  for (const double ratio : {effectivity(plane, k, degree), effectivity(line, Point<1>(9), degree)}) {
    CHECK(ratio >= 1);
    CHECK(ratio <= 1.2);
  }
}

}  // namespace
