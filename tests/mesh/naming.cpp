#include "ptcfem/mesh/naming.hpp"

#include <cmath>
#include <numbers>

#include "ptcfem/mesh/annulus.hpp"
#include "ptcfem/mesh/disk.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/polygon.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "ptcfem/mesh/refine.hpp"
#include "support/catch.hpp"
#include "support/mesh_checks.hpp"

namespace {

using namespace ptcfem;
using namespace mesh_checks;
using std::numbers::pi;

Mesh<2> square(Index columns = 1) { return rectangle({0, 0}, {1, 1}, columns); }

Mesh<2> finer(Mesh<2> mesh, int levels) {
  for (int level = 0; level < levels; ++level) mesh = detail::uniform_refinement(mesh, detail::Topology<2>(mesh)).mesh;
  return mesh;
}

}  // namespace

TEST_CASE("a tolerance in a predicate picks a side and no slivers") {
  const double tolerance = GENERATE(1e-300, 1e-12, 1e-6);
  const Mesh<2> coarse = square(GENERATE(1, 7));
  const Mesh<2> mesh = name_boundary(coarse, "wall", [&](auto x) { return x[0] < tolerance; });
  CHECK(mesh.vertex_count() == coarse.vertex_count());
  CHECK(boundary_measure(mesh, "wall") == Approx(1).epsilon(1e-14));
  CHECK(mesh.boundaries().back().number == 5);
  CHECK(mesh.data().labels.origin != coarse.data().labels.origin);
}

TEST_CASE("a part of a side is exact on a coarse mesh") {
  auto mesh = ptcfem::rectangle({0, 0}, {1, 1}, 2);
  mesh = ptcfem::name_boundary(mesh, "inlet", [](auto x) { return x[0] < 1e-9 && x[1] > 0.7; });
  mesh = ptcfem::name_region(mesh, "steel", [](auto x) { return x[0] > 0.5; });
  CHECK(fault(mesh).empty());
  CHECK(difference(square(), mesh).empty());
  CHECK(boundary_measure(mesh, "inlet") == Approx(0.3).epsilon(1e-14));
  CHECK(region_measure(mesh, "steel") == Approx(0.5));

  const Mesh<2> more = name_boundary(mesh, "high", [](auto x) { return x[1] > 0.8; });
  CHECK(fault(more).empty());
  CHECK(difference(mesh, more).empty());
  CHECK(boundary_measure(more, "high") == Approx(1.4).epsilon(1e-14));
}

TEST_CASE("a narrow part of the boundary is found, and leaves no needles") {
  const double centre = GENERATE(1e-4, 0.3, 0.5, 0.77);
  const double scale = GENERATE(0x1p-30, 1.0);
  const Mesh<2> mesh = name_boundary(rectangle({0, 0}, {scale, scale}), "contact",
                                     [&](auto x) { return x[1] == 0 && std::abs(x[0] / scale - centre) < 1e-4; });
  CHECK(fault(mesh).empty());
  CHECK(boundary_measure(mesh, "contact") / scale == Approx(2e-4).epsilon(1e-10));
  CHECK(angle_range(mesh).first > 5);
  CHECK(mesh.vertex_count() < 100);
}

TEST_CASE("a predicate sees the true curve") {
  const Mesh<2> arc = finer(name_boundary(disk({0, 0}, 1), "arc", [](auto x) { return x[0] > 0.5; }), 4);
  CHECK(boundary_measure(arc, "arc") == Approx(2 * pi / 3).epsilon(1e-4));
  const Mesh<2> ring = annulus({0, 0}, 1, 2);
  const Mesh<2> named = name_boundary(ring, "hole", [](auto x) { return std::abs(x.norm() - 1) < 1e-9; });
  CHECK(boundary_measure(named, "hole") == boundary_measure(ring, "inner"));
}

TEST_CASE("in 1D a predicate takes a double or a point, and a region is exact") {
  Mesh<1> mesh = name_region(interval(0, 3e-4), "film", [](double x) { return x > 2.7e-4; });
  mesh = name_region(mesh, "band", [](const Point<1>& x) { return x[0] > 1e-5 && x[0] < 2e-5; });
  mesh = name_boundary(mesh, "far", [](double x) { return x > 1e-4; });
  CHECK(fault(mesh).empty());
  CHECK(region_measure(mesh, "film") == Approx(3e-5).epsilon(1e-12));
  CHECK(region_measure(mesh, "band") == Approx(1e-5).epsilon(1e-12));
  CHECK(boundary_measure(mesh, "far") == 1);
}

TEST_CASE("a region may be bounded by chords of its curve") {
  const Mesh<2> mesh = name_region(disk({0, 0}, 1), "core", [](auto x) { return x.norm() < 0.55; });
  CHECK(fault(mesh).empty());
  CHECK(region_measure(mesh, "core") == Approx(4 * 0.55 * 0.55 * std::sin(pi / 4)));
}

TEST_CASE("predicates that pick no clear part are refused", "[bad-input]") {
  const auto everywhere = [](auto) { return true; };
  CHECK_THROWS_WITH(name_boundary(square(), "a", [](auto x) { return x[0] > 2; }), Contains("no part"));
  CHECK_THROWS_WITH(name_boundary(square(), "a", [](auto x) { return std::abs(x[0] - 0.5) < 1e-12; }),
                    Contains("no part"));
  CHECK_THROWS_WITH(name_boundary(square(), "left", everywhere), Contains("\"left\" is taken"));
  CHECK_THROWS_WITH(name_boundary(disk({0, 0}, 1), "a", [](auto x) { return x.squaredNorm() >= 1; }),
                    Contains("give it a tolerance"));
  CHECK_THROWS_WITH(name_boundary(polygon(regular_corners(40, 1)), "a", [](auto x) { return x.norm() > 0.999; }),
                    Contains("curve_boundary"));
  CHECK_THROWS_WITH(name_region(square(), "a", [](auto x) { return x[0] > 2; }), Contains("no cell"));
  CHECK_THROWS_WITH(name_region(square(), "a", [](auto x) { return x[0] < 0.5; }), Contains("runs through the cell"));
  CHECK_THROWS_WITH(name_region(square(2), "a", [](auto x) { return x[0] < 0.499; }), Contains("runs through"));
}

TEST_CASE("the areas of a disk and an annulus converge with order 2") {
  const Point<2> centre(3, -2);
  const double inner = GENERATE(0.0, 0.01, 1.0, 1.99);
  const Mesh<2> mesh = inner == 0 ? disk(centre, 2) : annulus(centre, inner, 2);
  const auto error = [&](int levels) { return pi * (4 - inner * inner) - finer(mesh, levels).measure(); };
  CHECK(fault(finer(mesh, 1)).empty());
  CHECK(error(1) / error(2) == Approx(4).epsilon(0.01));
}

TEST_CASE("new vertices reach both circles of a thin annulus") {
  const Mesh<2> mesh = finer(annulus({0, 0}, 1, 1 + 1e-4), 1);
  CHECK(fault(mesh).empty());
  double farthest = 0;
  for (const auto& [ends, piece] : mesh.facets()) {
    const double radius = mesh.data().labels.facet_pieces[piece].circle->radius;
    farthest = std::max(farthest, std::abs(mesh.vertices()[ends[0]].norm() - radius));
  }
  CHECK(farthest < 1e-15);
}

TEST_CASE("a hole, an ellipse and an interface follow their curves") {
  auto plate = polygon({{-2, -2}, {2, -2}, {2, 2}, {-2, 2}}, {regular_corners(12, 1)});
  plate = ptcfem::curve_boundary(plate, "hole1", ptcfem::Circle{{0, 0}, 1});
  CHECK(finer(plate, 4).measure() == Approx(16 - pi).epsilon(1e-4));

  auto ellipse = mapped(polygon(regular_corners(12, 1)), [](auto x) { return Point<2>(2 * x[0], x[1]); });
  ellipse = ptcfem::curve_boundary(
      ellipse, "outer", [](const ptcfem::Point<2>& x) -> ptcfem::Point<2> { return x / std::hypot(x[0] / 2, x[1]); });
  CHECK(finer(ellipse, 4).measure() == Approx(2 * pi).epsilon(3e-4));

  auto cored = name_region(disk({0, 0}, 1), "core", [](auto x) { return x.norm() < 0.55; }).data();
  cored.labels.boundaries.push_back({"interface", 2, {cored.facets.back().piece}});
  const Mesh<2> mesh = finer(curve_boundary(Mesh<2>(cored), "interface", Circle{{0, 0}, 0.55}), 4);
  CHECK(region_measure(mesh, "core") == Approx(pi * 0.55 * 0.55).epsilon(5e-4));
}

TEST_CASE("curves that do not fit are refused", "[bad-input]") {
  CHECK_THROWS_WITH(disk({0, 0}, -1), Contains("radius -1"));
  CHECK_THROWS_WITH(annulus({0, 0}, 2, 1), Contains("radii 2 and 1"));
  CHECK_THROWS_WITH(annulus({0, 0}, 1, INFINITY), Contains("inf"));
  CHECK_THROWS_WITH(curve_boundary(square(), "rim", Circle{{0, 0}, 1}), Contains("no boundary \"rim\""));
  CHECK_THROWS_WITH(curve_boundary(square(), "left", Circle{{5, 5}, 1}), Contains("does not follow the curve"));
  CHECK_THROWS_WITH(curve_boundary(square(), "left", [](auto) { return Point<2>(NAN, 0); }), Contains("finite"));
}
