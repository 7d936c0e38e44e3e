#include "ptcfem/adapt/remesh/remesh.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "ptcfem/mesh/annulus.hpp"
#include "ptcfem/mesh/curve_boundary.hpp"
#include "ptcfem/mesh/disk.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/make_mesh.hpp"
#include "ptcfem/mesh/naming.hpp"
#include "ptcfem/mesh/polygon.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "ptcfem/mesh/refine.hpp"
#include "support/catch.hpp"
#include "support/fitting.hpp"
#include "support/mesh_checks.hpp"

namespace {

using namespace ptcfem;
using detail::MetricField;
using detail::remesh;
using detail::Tensor;

double uniform(std::mt19937& random) { return static_cast<double>(random()) / 4294967296.0; }

/// Sizes that shrink towards a random line, to an aspect ratio of up to 10⁶, with random noise at each vertex.
MetricField<2> random_field(const Mesh<2>& mesh, std::mt19937& random) {
  const double angle = 7 * uniform(random);
  const Point<2> normal(std::cos(angle), std::sin(angle));
  const Point<2> origin = mesh.vertices()[random() % mesh.vertices().size()];
  const double thinnest = std::pow(1e-6, uniform(random));
  const double growth = uniform(random) < 0.3 ? 0 : 1;
  MetricField<2> field;
  for (const Point<2>& x : mesh.vertices()) {
    const double width = std::min(thinnest + growth * std::abs(normal.dot(x - origin)), 1.0);
    const Tensor<2> size = Tensor<2>::Identity() + (width - 1) * normal * normal.transpose();
    field.push_back({(0.1 + 0.1 * uniform(random)) * size, 2 * uniform(random) - 1});
  }
  return field;
}

MetricField<2> even_field(const Mesh<2>& mesh) {
  return MetricField<2>(mesh.vertices().size(), {Tensor<2>::Identity()});
}

Eigen::VectorXd zeros(const Mesh<2>& mesh) { return Eigen::VectorXd::Zero(mesh.vertex_count()); }

Eigen::VectorXd plane_on(const Mesh<2>& mesh) {
  return fitting::values_of<2>(mesh, {[](const Point<2>& x) { return 1 + 2 * x[0] - 3 * x[1]; }, {}});
}

/// The square (−1, 1)², slit from its centre to (1, 0). Vertex 1 is on the upper bank, and vertex 6 on the lower one.
Mesh<2> slit_square() {
  detail::RawMesh<2> raw;
  raw.vertices = {{0, 0}, {1, 0}, {1, 1}, {-1, 1}, {-1, -1}, {1, -1}, {1, 0}};
  for (Index v = 1; v < 6; ++v) raw.cells.push_back({0, v, v + 1});
  raw.facets = {{{0, 1}, 0}, {{6, 0}, 0}};
  raw.boundaries = {{"slit", 1, {0}}};
  return detail::make_mesh(std::move(raw));
}

Mesh<2> two_islands() {
  detail::RawMesh<2> raw;
  raw.vertices = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 1}, {1, 2}};
  raw.cells = {{0, 1, 2}, {3, 4, 5}};
  return detail::make_mesh(std::move(raw));
}

Mesh<2> square_with_inclusion() {
  const auto is_inside = [](const Point<2>& x) { return x.cwiseAbs().maxCoeff() < 0.5; };
  return name_region(rectangle({-1, -1}, {1, 1}, 4), "inclusion", is_inside);
}

/// The same with the inclusion's border named, and bent into a circle.
Mesh<2> square_with_round_inclusion() {
  detail::MeshData<2> data = square_with_inclusion().data();
  Group rim{"rim", 9, {}};
  for (Index piece = 0; piece < static_cast<Index>(data.labels.facet_pieces.size()); ++piece) {
    if (data.labels.facet_pieces[piece].interior) rim.pieces.push_back(piece);
  }
  data.labels.boundaries.push_back(rim);
  return curve_boundary(Mesh<2>(std::move(data)), "rim", Circle{{0, 0}, 0.6});
}

std::vector<Mesh<2>> straight_domains() {
  const Mesh<2> square = name_boundary(rectangle({0, 0}, {1, 1}), "part", [](const Point<2>& x) { return x[0] < 0.3; });
  return {mesh_checks::mapped(square, mesh_checks::turned),
          polygon({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}, {{{0.3, 0.3}, {0.7, 0.4}, {0.4, 0.8}}}),
          polygon({{0, 0}, {1, -1e-9}, {2, 0}, {2, 0.05}}),
          mesh_checks::mapped(square_with_inclusion(),
                              [](const Point<2>& x) -> Point<2> { return mesh_checks::turned(x) + Point<2>(30, 0); }),
          slit_square(),
          two_islands()};
}

double distance_from_curves(const Mesh<2>& mesh) {
  double largest = 0;
  for (const auto& [ends, piece] : mesh.facets()) {
    const auto& project = mesh.data().labels.facet_pieces[piece].project;
    if (project) largest = std::max(largest, (project(mesh.vertices()[ends[0]]) - mesh.vertices()[ends[0]]).norm());
  }
  return largest;
}

Mesh<2> cut(Mesh<2> mesh, int times) {
  for (int i = 0; i < times; ++i) mesh = detail::uniform_refinement(mesh, detail::Topology<2>(mesh)).mesh;
  return mesh;
}

}  // namespace

TEST_CASE("Any sequence of remeshings keeps the domain, its names, the limit and a linear function") {
  std::mt19937 random(1);
  for (const Mesh<2>& start : straight_domains()) {
    Mesh<2> mesh = start;
    for (int pass = 0; pass < 10; ++pass) {
      const auto target = static_cast<Index>(60 * std::pow(12, uniform(random)));
      const Index limit = pass % 2 == 0 ? std::max(target, mesh.vertex_count()) : 100000;
      const auto result = remesh(mesh, plane_on(mesh), random_field(mesh, random), target, limit);
      mesh = result.mesh;
      CAPTURE(start.measure(), pass, target);
      REQUIRE(mesh_checks::fault(mesh) == "");
      REQUIRE(mesh_checks::difference(start, mesh) == "");
      CHECK(mesh.vertex_count() <= limit);
      CHECK(mesh.vertex_count() == Approx(target).epsilon(0.02));
      CHECK((result.values - plane_on(mesh)).cwiseAbs().maxCoeff() < 1e-9);
      CHECK(detail::all_divisible(mesh));
    }
  }
}

TEST_CASE("Any sequence of remeshings keeps curved boundaries and interfaces", "[slow]") {
  std::mt19937 random(2);
  const std::vector<std::pair<Mesh<2>, double>> domains = {{disk({0, 0}, 1), std::numbers::pi},
                                                           {annulus({0, 0}, 0.1, 1), 0.99 * std::numbers::pi},
                                                           {square_with_round_inclusion(), 4}};
  for (auto [mesh, area] : domains) {
    for (int pass = 0; pass < 10; ++pass) {
      const auto target = static_cast<Index>(120 * std::pow(6, uniform(random)));
      mesh = remesh(mesh, zeros(mesh), random_field(mesh, random), target, 100000).mesh;
      CAPTURE(area, pass, target);
      REQUIRE(mesh_checks::fault(mesh) == "");
      CHECK(mesh.measure() == Approx(area).epsilon(0.03));
      CHECK(mesh.vertex_count() == Approx(target).epsilon(0.02));
      CHECK(distance_from_curves(mesh) < 1e-14);
    }
  }
}

TEST_CASE("One remeshing refines or coarsens a hundredfold, into even triangles", "[slow]") {
  const Mesh<2> coarse = rectangle({0, 0}, {1, 1}, 4);
  const Mesh<2> fine = remesh(coarse, zeros(coarse), even_field(coarse), 5000, 5000).mesh;
  const Mesh<2> again = remesh(fine, zeros(fine), even_field(fine), 50, 5000).mesh;
  CHECK(fine.vertex_count() == Approx(5000).epsilon(0.01));
  CHECK(again.vertex_count() == 50);
  CHECK(mesh_checks::angle_range(fine).first > 20);
  CHECK(mesh_checks::angle_range(again).first > 20);
}

TEST_CASE("Corners are kept when they outnumber the target") {
  const Mesh<2> start = polygon(mesh_checks::regular_corners(200, 1));
  const Mesh<2> mesh = remesh(start, zeros(start), even_field(start), 50, 100000).mesh;
  CHECK(mesh_checks::fault(mesh) == "");
  CHECK(mesh.measure() == Approx(start.measure()).epsilon(1e-13));
}

TEST_CASE("The banks of a slit keep their own values, and no value leaves the old range") {
  std::mt19937 random(3);
  const Mesh<2> start = slit_square();
  Eigen::VectorXd values = zeros(start);
  values[1] = 1;
  values[6] = -1;
  for (int trial = 0; trial < 4; ++trial) {
    const auto [mesh, moved] = remesh(start, values, random_field(start, random), 300, 300);
    CHECK(moved.cwiseAbs().maxCoeff() == 1);
    double worst = 0;
    for (const auto& [ends, piece] : mesh.facets()) {
      const Point<2>& from = mesh.vertices()[ends[0]];
      const Point<2>& to = mesh.vertices()[ends[1]];
      if (from[1] == 0 && to[1] == 0)
        worst = std::max(worst, std::abs(moved[ends[0]] - std::copysign(from[0], to[0] - from[0])));
    }
    CHECK(worst < 1e-12);
  }
}

TEST_CASE("A thin layer on a concave curve survives three uniform cuts", "[slow]") {
  constexpr double width = 1e-4;
  const auto value = [](const Point<2>& x) { return std::exp(std::min(0.5 - x.norm(), 0.0) / width); };
  const fitting::Function<2> layer{value, {}, width * width, 1};
  const Mesh<2> mesh = fitting::fitted(annulus({0, 0}, 0.5, 1), layer, {300, 300, 600, 1000});
  const Mesh<2> fine = cut(mesh, 3);
  CHECK(mesh_checks::angle_range(mesh).first < 3);
  CHECK(distance_from_curves(fine) < 1e-14);
  CHECK(detail::all_divisible(fine));
}

TEST_CASE("Remeshing numbers neighbours closely", "[slow]") {
  const Mesh<2> start = rectangle({0, 0}, {1, 1});
  const MetricField<2> field(5, {Point<2>(1, 1e-2).asDiagonal()});
  const Mesh<2> mesh = remesh(start, zeros(start), field, 4000, 4000).mesh;
  const auto is_close = [](const Cell<2>& cell) { return std::abs(cell[1] - cell[2]) < 150; };
  CHECK(4 * std::count_if(mesh.cells().begin(), mesh.cells().end(), is_close) > 3 * mesh.cell_count());
}

TEST_CASE("In 1D remeshing equidistributes between the facets") {
  const Mesh<1> start = name_region(interval(0, 3, 30), "first", [](const Point<1>& x) { return x[0] < 1; });
  MetricField<1> field;
  for (const Point<1>& x : start.vertices()) field.push_back({Tensor<1>(std::exp(x[0]))});
  const fitting::Function<1> line{[](const Point<1>& x) { return 2 * x[0]; }, {}};
  const auto [mesh, values] = remesh(start, fitting::values_of(start, line), field, 500, 400);
  CHECK(mesh.vertex_count() == 400);
  CHECK(mesh_checks::fault(mesh) == "");
  CHECK(mesh_checks::difference(start, mesh) == "");
  CHECK(values.isApprox(fitting::values_of(mesh, line)));
  for (const auto& [left, right] : mesh.cells()) {
    const double length = std::exp(-mesh.vertices()[left][0]) - std::exp(-mesh.vertices()[right][0]);
    REQUIRE(length == Approx((1 - std::exp(-3)) / 399).epsilon(0.01));
  }
}
