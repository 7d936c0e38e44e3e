#include "ptcfem/adapt/metric.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "ptcfem/mesh/disk.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/naming.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "support/catch.hpp"
#include "support/fitting.hpp"
#include "support/mesh_checks.hpp"

namespace {

using namespace ptcfem;
using detail::Tensor;
using fitting::error_of;
using fitting::fitted;
using fitting::Function;

Function<2> quadratic(const Tensor<2>& hessian) {
  return {[=](const Point<2>& x) { return x.dot(hessian * x) / 2; },
          [=](const Point<2>& x) -> Point<2> { return hessian * x; }};
}

/// exp(−n·x / width), which solves −width² Δu + u = 0. Its seminorm is √(width/2) per unit of length.
template <int Dim>
Function<Dim> layer(const Point<Dim>& normal, double width) {
  const auto value = [=](const Point<Dim>& x) { return std::exp(-normal.dot(x) / width); };
  return {value, [=](const Point<Dim>& x) -> Point<Dim> { return -value(x) / width * normal; }, width* width, 1};
}

Eigen::VectorXd deviations(const Mesh<2>& mesh, const Function<2>& u, const Tensor<2>& hessian) {
  const detail::HessianRecovery<2> recovery(mesh, fitting::values_of(mesh, u), Eigen::VectorXd::Ones(mesh.cell_count()),
                                            std::vector<char>(mesh.vertices().size()));
  Eigen::VectorXd errors(mesh.vertex_count());
  for (Index v = 0; v < mesh.vertex_count(); ++v) errors[v] = (recovery.at(v) - hessian).norm();
  return errors;
}

}  // namespace

TEST_CASE("The error model gives the interpolation error of a quadratic") {
  const Tensor<2> hessian{{2, 1}, {1, -3}};
  const Mesh<2> mesh = disk({0.3, 0.1}, 1);
  const Eigen::VectorXd exact = fitting::squared_errors(mesh, quadratic(hessian));
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    REQUIRE(detail::CellShape<2>(mesh.vertices(), mesh.cells()[c]).squared_error(hessian, 1, 0) == Approx(exact[c]));
  }
}

TEST_CASE("The recovered Hessian of a quadratic holds up to the boundary") {
  const Tensor<2> hessian{{2, 1}, {1, -3}};
  const Mesh<2> mesh = fitted(rectangle({0, 0}, {1, 1}, 4), quadratic(Tensor<2>::Identity()), {300, 300});
  const Eigen::VectorXd errors = deviations(mesh, quadratic(hessian), hessian) / hessian.norm();
  CHECK(errors.mean() < 0.15);
  CHECK(errors.maxCoeff() < 2.0 / 3);
}

TEST_CASE("A kink along an interface is no curvature") {
  const Mesh<2> plain = rectangle({-1, -1}, {1, 1}, 6);
  const Function<2> kink{[](const Point<2>& x) { return std::abs(x[0]) + 0.1 * x[1]; }, {}};
  CHECK(deviations(name_region(plain, "left", [](const Point<2>& x) { return x[0] < 0; }), kink, Tensor<2>::Zero())
            .maxCoeff() == 0);
  CHECK(deviations(plain, kink, Tensor<2>::Zero()).maxCoeff() > 1);
}

TEST_CASE("A linear function gets an even mesh and no predicted error") {
  const double slope = GENERATE(0.0, 0.7);
  const Function<2> plane{[=](const Point<2>& x) { return slope * (1 + x[0] - x[1] / 3); }, {}, 1e-6, 1};
  const Mesh<2> mesh = fitted(rectangle({0, 0}, {1, 1}, 3), plane, {200, 200});
  CHECK(fitting::metric_of(mesh, plane).predicted_error(200) == 0);
  CHECK(mesh.vertex_count() == Approx(200).epsilon(0.01));
  CHECK(mesh_checks::angle_range(mesh).first > 20);
}

TEST_CASE("Fitted meshes come close to the best error of a bowl, and predict it", "[slow]") {
  // Equilateral triangles of area A give |∇(u − Iu)|² = A / (3√3) on average for u = |x|²/2.
  const Function<2> bowl = quadratic(Tensor<2>::Identity());
  for (const Index size : {500, 2000}) {
    const Mesh<2> mesh = fitted(rectangle({0, 0}, {1, 1}, 4), bowl, {200, size});
    const double best = std::sqrt(1 / (3 * std::sqrt(3.0) * mesh.cell_count()));
    CHECK(error_of(mesh, bowl) < 1.15 * best);
    CHECK(fitting::metric_of(mesh, bowl).predicted_error(size) == Approx(best).epsilon(0.25));
  }
}

TEST_CASE("A boundary layer of any width and direction is resolved in three passes", "[slow]") {
  const double width = GENERATE(1e-2, 1e-4, 1e-6);
  const Function<2> u = layer<2>(mesh_checks::turned({0, 1}), width);
  const Mesh<2> mesh =
      fitted(mesh_checks::mapped(rectangle({0, 0}, {1, 1}, 4), mesh_checks::turned), u, {200, 200, 600});
  CAPTURE(width);
  CHECK(mesh_checks::fault(mesh) == "");
  CHECK(error_of(mesh, u) < 0.04 * std::sqrt(width / 2));
}

TEST_CASE("The error in a circular inner layer falls with order one half", "[slow]") {
  constexpr double width = 0.01;
  const auto value = [](const Point<2>& x) { return std::tanh((x.norm() - 0.5) / width); };
  const Function<2> u{value,
                      [=](const Point<2>& x) -> Point<2> { return (1 - value(x) * value(x)) / width * x.normalized(); },
                      width* width, 1};
  const Mesh<2> coarse = fitted(rectangle({-1, -1}, {1, 1}, 8), u, {400, 400, 400, 400, 1000, 1000});
  const Mesh<2> fine = fitted(coarse, u, {2500, 4000});
  CHECK(error_of(coarse, u) / error_of(fine, u) == Approx(2).epsilon(0.25));
  CHECK(error_of(fine, u) < 0.06 * std::sqrt(4 * std::numbers::pi * width / 3));
}

TEST_CASE("In 1D fitted meshes reach the best error of a layer") {
  // Equidistribution gives (∫ |ε u″²|^(1/3))^(3/2) / (√12 n).
  constexpr double width = 1e-8;
  const Function<1> u = layer<1>(Point<1>(1.0), width);
  const Mesh<1> mesh = fitted(interval(0, 1, 8), u, {50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 200, 200});
  const double best = std::pow(1.5, 1.5) * std::sqrt(width / 12) / 199;
  CHECK(error_of(mesh, u) == Approx(best).epsilon(0.15));
  CHECK(fitting::metric_of(mesh, u).predicted_error(200) == Approx(best).epsilon(0.15));
}

TEST_CASE("An indicator that the values do not explain draws the mesh to it", "[slow]") {
  const Function<2> bowl = quadratic(Tensor<2>::Identity());
  const Point<2> spot(0.31, 0.64);
  Mesh<2> mesh = rectangle({0, 0}, {1, 1}, 4);
  const auto holder = [&] { return detail::Locator<2>(mesh).nearest(spot).cell; };
  for (int pass = 0; pass < 6; ++pass) {
    Eigen::VectorXd indicators = fitting::squared_errors(mesh, bowl);
    indicators[holder()] += 1;
    mesh = detail::remesh(mesh, fitting::values_of(mesh, bowl), fitting::metric_of(mesh, bowl, indicators).field(300),
                          300, 300)
               .mesh;
  }
  CHECK(mesh_checks::cell_size(mesh, holder()) < 1e-8);
}

TEST_CASE("The fitted mesh does not depend on units", "[slow]") {
  const double scale = GENERATE(0x1p-30, 0x1p30);
  const auto mesh_in = [](double length, double value) {
    Function<2> u = layer<2>({0.6, 0.8}, 0.05 * length);
    u.value = [=, plain = u.value](const Point<2>& x) { return value * plain(x); };
    return fitted(rectangle({0, 0}, {length, length}, 4), u, {150, 300});
  };
  const Mesh<2> plain = mesh_in(1, 1);
  CHECK(mesh_in(scale, 1).cells() == plain.cells());
  CHECK(mesh_in(1, scale).cells() == plain.cells());
}
