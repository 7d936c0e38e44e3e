#include "ptcfem/estimate/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/mesh/rectangle.hpp"
#include "support/catch.hpp"

TEST_CASE("The lattice is the same on every mesh, and leaves no hole", "[slow]") {
  using namespace ptcfem;
  constexpr double share = 1e-3;
  const detail::Lattice<2> lattice({0, 0}, share);
  const auto points_on = [&](const Mesh<2>& mesh) {
    std::vector<Point<2>> points;
    for (Index c = 0; c < mesh.cell_count(); ++c) {
      const detail::Simplex<2> simplex(mesh, c);
      lattice.for_points(simplex, c,
                         [&](const auto& at) { points.push_back(detail::interpolate(simplex.corners, at)); });
    }
    return points;
  };
  const std::vector<Point<2>> points = points_on(rectangle({0, 0}, {1, 1}));
  const auto distance = [&](const Point<2>& x) {
    double least = 1;
    for (const Point<2>& point : points) least = std::min(least, (point - x).norm());
    return least;
  };
  CHECK(static_cast<double>(points.size()) == Approx(1 / share).epsilon(0.02));

  const std::vector<Point<2>> others = points_on(rectangle({0, 0}, {1, 1}, 300, 7));
  CHECK(others.size() == points.size());
  CHECK(std::all_of(others.begin(), others.end(), [&](const Point<2>& x) { return distance(x) < 1e-12; }));

  double widest = 0;
  for (int i = 2; i < 39; ++i) {
    for (int j = 2; j < 39; ++j) widest = std::max(widest, distance(Point<2>(i, j) / 40));
  }
  CHECK(widest <= 0.621 * std::sqrt(share));
}
