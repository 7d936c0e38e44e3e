#include "ptcfem/fem/weak_form.hpp"

#include <cmath>
#include <memory>

#include "ptcfem/fem/weak_form_solver.hpp"
#include "ptcfem/mesh/disk.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "ptcfem/mesh/refine.hpp"
#include "ptcfem/problem/problem.hpp"
#include "support/catch.hpp"

namespace {

using namespace ptcfem;
using namespace ptcfem::detail;

/// ‖∇e‖ of the Galerkin solution for u = sin(k·x + 1), on the mesh after some uniform refinements.
template <int Dim>
double galerkin_error(const Mesh<Dim>& coarse, const Point<Dim>& k, int degree, int refinements) {
  const auto exact = [=](const Point<Dim>& x) { return std::sin(k.dot(x) + 1); };
  Problem problem(coarse, 1, [=](const Point<Dim>& x, auto u) { return (k.squaredNorm() + 1) * exact(x) - u; });
  const Model<Dim> model(as_system(problem.dirichlet(exact).data()));
  const auto chart = std::make_shared<const Chart<Dim>>(coarse);
  Mesh<Dim> flat = chart->flat();
  for (int i = 0; i < refinements; ++i) flat = uniform_refinement(flat, Topology<Dim>(flat)).mesh;
  WeakForm<Dim> form(model, {std::make_shared<const CurvedMesh<Dim>>(chart, flat), degree}, Scheme::galerkin);

  Vector u = Vector::Zero(form.space.size());
  for (const auto& [node, value] : form.unknowns.fixed_values()) u[node] = value;
  form.linearise(u);
  WeakFormSolver<Dim> solver(form);
  REQUIRE(solver.factorize());
  u += solver.solve_inside(form.residual);

  const Tabulation<Dim>& table = cached<ShapeTables<Dim>>(degree, degree + 4).cell;
  Dense channels(1 + Dim, table.point_count());
  double squared_error = 0;
  for (Index cell = 0; cell < flat.cell_count(); ++cell) {
    form.space.evaluate(u.data(), cell, table, channels.data());
    for (int q = 0; q < table.point_count(); ++q) {
      const MappedPoint<Dim> at = form.space.mesh().map(cell)(table.rule()[q].barycentric);
      const Point<Dim> error = at.gradient(channels.col(q).template tail<Dim>()) - std::cos(k.dot(at.x) + 1) * k;
      squared_error += table.rule()[q].weight * at.measure * error.squaredNorm();
    }
  }
  return std::sqrt(squared_error);
}

template <int Dim>
double order(const Mesh<Dim>& mesh, const Point<Dim>& k, int degree, int refinements) {
  return std::log2(galerkin_error(mesh, k, degree, refinements) / galerkin_error(mesh, k, degree, refinements + 1));
}

}  // namespace

TEST_CASE("the error falls as h to the power of the degree, on a disk too", "[slow]") {
  const int degree = GENERATE(1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
  const double wave_number = 2 + degree * degree / 5.0;  // keeps the error clear of rounding
  const double on_disk = 1 + degree;                     // its cells are larger, and must still resolve the wave
  const Point<2> direction(0.8, 0.6);
  CAPTURE(degree);
  CHECK(order(interval(0, 1, 4), Point<1>(wave_number), degree, 1) == Approx(degree).margin(0.25));
  CHECK(order(rectangle({0, 0}, {2, 2}, 4, 4), Point<2>(wave_number * direction), degree, 1) ==
        Approx(degree).margin(0.25));
  CHECK(order(disk({0, 0}, 1), Point<2>(on_disk * direction), degree, 1) == Approx(degree).margin(0.25));
}
