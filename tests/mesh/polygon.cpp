#include "ptcfem/mesh/polygon.hpp"

#include <cmath>
#include <random>
#include <vector>

#include "support/catch.hpp"
#include "support/mesh_checks.hpp"

namespace {

using namespace ptcfem;
using namespace mesh_checks;
using Ring = std::vector<Point<2>>;

Ring unit_square() { return {{0, 0}, {1, 0}, {1, 1}, {0, 1}}; }

double shoelace(const Ring& ring) {
  double sum = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) sum += detail::cross(ring[i], ring[(i + 1) % ring.size()]);
  return std::abs(sum) / 2;
}

/// By trying all pairs of sides, which is exact for small whole numbers.
bool is_simple(const Ring& ring) {
  const auto at = [&](std::size_t i) { return ring[i % ring.size()]; };
  const auto turn = [&](std::size_t side, std::size_t i) {
    return detail::cross(at(side + 1) - at(side), at(i) - at(side));
  };
  for (std::size_t i = 0; i < ring.size(); ++i) {
    for (std::size_t j = 0; j < ring.size(); ++j) {
      if (turn(i, j) * turn(i, j + 1) < 0 && turn(j, i) * turn(j, i + 1) < 0) return false;
      const bool is_end = j == i || j == (i + 1) % ring.size();
      if (!is_end && turn(i, j) == 0 && (at(i) - at(j)).dot(at(i + 1) - at(j)) <= 0) return false;
    }
  }
  return true;
}

}  // namespace

TEST_CASE("orientation is exact next to a line") {
  for (int i = 0; i < 32; ++i) {
    for (int j = 0; j < 32; ++j) {
      const Point<2> x(0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53);
      REQUIRE(detail::orientation(x, {12, 12}, {24, 24}) == (j > i) - (j < i));
    }
  }
}

TEST_CASE("a polygon with a hole has its area, its sides and good angles") {
  const auto plate = ptcfem::polygon({{0, 0}, {4, 0}, {4, 3}, {0, 3}}, {{{1, 1}, {2, 1}, {2, 2}, {1, 2}}});
  CHECK(fault(plate).empty());
  CHECK(plate.measure() == Approx(11));
  CHECK(boundary_measure(plate, 1) == Approx(4));
  CHECK(boundary_measure(plate, 2) == Approx(3));
  CHECK(boundary_measure(plate, 5) == Approx(1));
  CHECK(boundary_measure(plate, "outer") == Approx(14));
  CHECK(boundary_measure(plate, "hole1") == Approx(4));
  CHECK(angle_range(plate).first >= 25);
}

TEST_CASE("a polygon may be clockwise, closed, and of any size") {
  const Ring ring{{0, 0}, {0, 2}, {1, 2}, {1, 1}, {3, 1}, {3, 0}, {0, 0}};
  const Mesh<2> mesh = polygon(ring);
  CHECK(mesh.measure() == Approx(4));
  CHECK(boundary_measure(mesh, 1) == Approx(2));
  CHECK(boundary_measure(mesh, 6) == Approx(3));
  for (const double scale : {0x1p-300, 0x1p300}) {
    Ring scaled = ring;
    for (Point<2>& corner : scaled) corner *= scale;
    CHECK(polygon(scaled).cells() == mesh.cells());
  }
}

TEST_CASE("small holes, many corners and corners in a row get good angles") {
  Ring row{{1, 1}, {0, 1}};
  for (int i = 0; i <= 100; ++i) row.emplace_back(i / 100.0, 0);
  for (Point<2>& corner : row) corner = turned(corner);
  for (const Mesh<2>& mesh : {polygon(unit_square(), {regular_corners(4, 1e-9, {0.4, 0.5})}),
                              polygon(regular_corners(300, 1), {regular_corners(77, 0.9)}), polygon(row)}) {
    CHECK(fault(mesh).empty());
    CHECK(angle_range(mesh).first >= 25);
    CHECK(mesh.vertex_count() < 1000);
  }
}

TEST_CASE("thin strips and sharp wedges get few cells and no flat angles") {
  const double width = GENERATE(1e-2, 1e-4, 1e-6, 1e-9);
  for (Ring ring : {Ring{{0, 0}, {1, 0}, {1.3, width}, {0.1, width}}, Ring{{0, 0}, {1, 0}, {0.7, width}}}) {
    const double area = shoelace(ring);
    for (Point<2>& corner : ring) corner = turned(corner);
    const Mesh<2> mesh = polygon(ring);
    CHECK(fault(mesh).empty());
    CHECK(mesh.measure() / area == Approx(1));
    CHECK(mesh.vertex_count() < 1000);
    CHECK(angle_range(mesh).second < 160);
  }
}

TEST_CASE("random outlines on a grid are meshed exactly when they are simple") {
  std::mt19937 random(1);
  int meshed = 0;
  for (int trial = 0; trial < 400; ++trial) {
    Ring ring(3 + random() % 5);
    for (Point<2>& corner : ring) {
      for (double& coordinate : corner) coordinate = static_cast<double>(random() % 6);
    }
    if (ring.front() == ring.back()) continue;
    CAPTURE(trial);
    if (!is_simple(ring)) {
      REQUIRE_THROWS_AS(polygon(ring), std::invalid_argument);
      continue;
    }
    const Mesh<2> mesh = polygon(ring);
    REQUIRE(fault(mesh).empty());
    REQUIRE(mesh.measure() == Approx(shoelace(ring)).epsilon(1e-12));
    REQUIRE(boundary_measure(mesh, 2) == Approx((ring[2] - ring[1]).norm()));
    ++meshed;
  }
  CHECK(meshed > 80);
}

TEST_CASE("outlines that bound no domain are refused", "[bad-input]") {
  const Point<2> middle(0.5, 0.5);
  CHECK_THROWS_WITH(polygon({{0, 0}, {1, 0}}), Contains("2 corners"));
  CHECK_THROWS_WITH(polygon({{0, 0}, {1, 0}, {NAN, 1}}), Contains("finite"));
  CHECK_THROWS_WITH(polygon({{0, 0}, {1, 1}, {1, 0}, {0, 1}}), Contains("crosses side 1"));
  CHECK_THROWS_WITH(polygon({{0, 0}, {1, 1}, {2, 2}}), Contains("runs through the corner (1, 1)"));
  CHECK_THROWS_WITH(polygon({{0, 0}, {1, 0}, {1, 0}, {0, 1}}), Contains("(1, 0) is repeated"));
  CHECK_THROWS_WITH(polygon(unit_square(), {regular_corners(3, 0.1, {3, 3})}), Contains("outside the polygon"));
  CHECK_THROWS_WITH(polygon(unit_square(), {regular_corners(4, 10)}), Contains("outside the polygon"));
  CHECK_THROWS_WITH(polygon(unit_square(), {regular_corners(4, 0.1, middle), regular_corners(4, 0.3, middle)}),
                    Contains("inside another hole"));
  CHECK_THROWS_WITH(polygon(unit_square(), {regular_corners(4, 0.3, middle), regular_corners(5, 0.29, middle)}),
                    Contains("of hole 2"));
}
