#include "ptcfem/mesh/make_mesh.hpp"

#include <cmath>
#include <vector>

#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "support/catch.hpp"
#include "support/mesh_checks.hpp"

namespace {

using namespace ptcfem;
using namespace mesh_checks;

detail::RawMesh<2> triangles(std::vector<Point<2>> vertices, std::vector<Cell<2>> cells) {
  detail::RawMesh<2> raw;
  raw.vertices = std::move(vertices);
  raw.cells = std::move(cells);
  return raw;
}

Mesh<2> made(std::vector<Point<2>> vertices, std::vector<Cell<2>> cells) {
  return detail::make_mesh(triangles(std::move(vertices), std::move(cells)));
}

/// The unit square, with vertex 4 near the middle of the diagonal but only in the cells above it.
detail::RawMesh<2> with_hanging_node(double offset) {
  return triangles({{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0.5, 0.5 + offset}}, {{0, 1, 2}, {0, 4, 3}, {4, 2, 3}});
}

}  // namespace

TEST_CASE("an interval and a rectangle have their measure and their named sides") {
  const Mesh<1> line = interval(-1, 2, 6);
  CHECK(fault(line).empty());
  CHECK(line.vertices()[2][0] == Approx(0).margin(1e-15));
  CHECK(line.measure() == Approx(3));
  CHECK(boundary_measure(line, "right") == 1);

  const Mesh<2> box = rectangle({1, 2}, {4, 3}, 3, 2);
  CHECK(fault(box).empty());
  CHECK(box.cell_count() == 24);
  CHECK(box.measure() == Approx(3));
  const std::vector<std::pair<int, double>> lines{{0, 1}, {0, 4}, {1, 2}, {1, 3}};  // axis, coordinate
  const std::vector<std::string> names{"left", "right", "bottom", "top"};
  for (int side = 0; side < 4; ++side) {
    CHECK(boundary_measure(box, side + 1) == Approx(side < 2 ? 1 : 3));
    const Index wanted = detail::pieces_of(box.boundaries(), names[side], "boundary").at(0);
    for (const auto& [ends, piece] : box.facets()) {
      if (piece == wanted) CHECK(box.vertices()[ends[0]][lines[side].first] == lines[side].second);
    }
  }
}

TEST_CASE("empty intervals and rectangles are refused", "[bad-input]") {
  CHECK_THROWS_WITH(interval(1, 1), Contains("from 1 to 1 is empty"));
  CHECK_THROWS_WITH(interval(0, NAN), Contains("nan"));
  CHECK_THROWS_WITH(interval(0, 1, 0), Contains("0 cells"));
  CHECK_THROWS_WITH(interval(1, 1 + 1e-15, 100), Contains("flat"));
  CHECK_THROWS_WITH(rectangle({0, 1}, {1, 0}), Contains("(0, 1) to (1, 0) is empty"));
  CHECK_THROWS_WITH(rectangle({0, 0}, {INFINITY, 1}), Contains("not finite"));
  CHECK_THROWS_WITH(rectangle({0, 0}, {1, 1}, 100000), Contains("100000 columns"));
}

TEST_CASE("a mesh from arrays is oriented and loses its unused vertices") {
  const Eigen::MatrixXd vertices{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {9, 9}};
  const Eigen::MatrixXi cells{{0, 1, 2}, {0, 3, 2}};
  const ptcfem::Mesh<2> mesh(vertices, cells, Eigen::Vector2i(7, 3));
  CHECK(fault(mesh).empty());
  CHECK(mesh.vertex_count() == 4);
  CHECK(mesh.cells() == std::vector<Cell<2>>{{1, 2, 0}, {3, 0, 2}});  // the diagonal is cut first
  CHECK(mesh.facets().size() == 5);
  CHECK(region_measure(mesh, 7) == 0.5);

  const Mesh<1> line(Eigen::Vector4d(3, 0, 1, 5), Eigen::MatrixXi{{2, 1}, {0, 3}});
  CHECK(fault(line).empty());
  CHECK(line.measure() == 3);
}

TEST_CASE("groups may overlap and may hold inner and outer facets") {
  auto raw = triangles({{5, 5}, {0, 0}, {3, 0}, {3, 4}, {0, 4}}, {{1, 2, 3}, {1, 3, 4}});
  raw.facets = {{{2, 1}, 0}, {{1, 2}, 1}, {{1, 3}, 1}, {{3, 1}, 1}};
  raw.boundaries = {{"floor", 1, {0}}, {"both", 2, {1}}};
  const Mesh<2> mesh = detail::make_mesh(raw);
  CHECK(fault(mesh).empty());
  CHECK(boundary_measure(mesh, "floor") == 3);
  CHECK(boundary_measure(mesh, "both") == 8);

  CHECK(detail::make_mesh(raw).data().labels.origin == mesh.data().labels.origin);
  raw.boundaries[0].name = "wall";
  CHECK(detail::make_mesh(raw).data().labels.origin != mesh.data().labels.origin);
}

TEST_CASE("slits, touching corners, islands and thin cells are valid") {
  const auto map = GENERATE(
      +[](const Point<2>& x) { return x; }, +[](const Point<2>& x) { return turned(x); },
      +[](const Point<2>& x) {
        return turned({x[0], 1e-6 * x[1]});
      },
      +[](const Point<2>& x) -> Point<2> { return 0x1p-100 * turned(x); });
  auto unmatched_slit = with_hanging_node(0);
  unmatched_slit.facets = {{{0, 2}, 0}, {{0, 4}, 0}, {{4, 2}, 0}};
  unmatched_slit.boundaries = {{"slit", 1, {0}}};
  for (auto raw : {
           triangles({{0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 0}}, {{0, 1, 2}, {0, 2, 3}, {0, 3, 4}, {0, 4, 5}}),
           triangles({{0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}}, {{0, 1, 2}, {0, 3, 4}}),
           triangles({{0, 0}, {1, 0}, {0, 1}, {2, 0}, {3, 0}, {2, 1}}, {{0, 1, 2}, {3, 4, 5}}),
           unmatched_slit,
       }) {
    for (Point<2>& vertex : raw.vertices) vertex = map(vertex);
    CHECK(fault(detail::make_mesh(raw)).empty());
  }
}

TEST_CASE("arrays that are no mesh are refused", "[bad-input]") {
  const std::vector<Point<2>> points{{0, 0}, {1, 0}, {0, 1}, {1, 1}, {0, -1}, {2, 0}, {NAN, 0}};
  CHECK_THROWS_WITH(made(points, {}), Contains("empty"));
  CHECK_THROWS_WITH(made(points, {{0, 1, 7}}), Contains("vertex 7, which is out of range"));
  CHECK_THROWS_WITH(made(points, {{0, 1, -1}}), Contains("vertex -1"));
  CHECK_THROWS_WITH(made(points, {{0, 1, 6}}), Contains("finite"));
  CHECK_THROWS_WITH(made(points, {{0, 1, 5}}), Contains("flat"));
  CHECK_THROWS_WITH(made(points, {{0, 1, 1}}), Contains("flat"));
  CHECK_THROWS_WITH(made(points, {{0, 1, 2}, {0, 1, 3}}), Contains("overlap"));
  CHECK_THROWS_WITH(made(points, {{0, 1, 2}, {0, 1, 3}, {0, 1, 4}}), Contains("is in 3 cells"));
  CHECK_THROWS_WITH(Mesh<2>(Eigen::MatrixXd::Zero(3, 3), Eigen::MatrixXi{{0, 1, 2}}), Contains("3 columns"));
  CHECK_THROWS_WITH(Mesh<1>(Eigen::Vector2d(0, 1), Eigen::MatrixXi{{0, 1}}, Eigen::Vector2i(1, 2)),
                    Contains("2 region numbers"));
  CHECK_THROWS_WITH(Mesh<1>(Eigen::Vector4d(0, 2, 1, 3), Eigen::MatrixXi{{0, 1}, {2, 3}}), Contains("overlap"));

  auto stray = triangles(points, {{0, 1, 2}});
  stray.facets = {{{0, 3}, 0}};
  CHECK_THROWS_WITH(detail::make_mesh(stray), Contains("no side of any cell"));
}

TEST_CASE("hanging nodes are refused, also when their digits are rounded", "[bad-input]") {
  auto raw = with_hanging_node(GENERATE(0.0, 1e-16, 1e-7, -1e-7));
  for (Point<2>& vertex : raw.vertices) vertex = turned(vertex);
  CHECK_THROWS_WITH(detail::make_mesh(raw), Contains("hanging node"));
}

TEST_CASE("overlaps are found where no edge is shared", "[bad-input]") {
  const Mesh<2> grid = rectangle({0, 0}, {1, 1}, 20);
  auto raw = triangles(grid.vertices(), grid.cells());
  const Index first = grid.vertex_count();
  const Point<2> corner(GENERATE(0.51, 0.9995, -0.0005), 0.302);  // within a cell, or across the boundary
  raw.vertices.insert(raw.vertices.end(), {corner, corner + Point<2>(1e-3, 0), corner + Point<2>(0, 1e-3)});
  raw.cells.push_back({first, first + 1, first + 2});
  CHECK_THROWS_WITH(detail::make_mesh(raw), Contains("overlap"));

  // A fan that winds twice around its centre.
  const auto rim = regular_corners(5, 1);
  CHECK_THROWS_WITH(
      made({rim[0], rim[2], rim[4], rim[1], rim[3], {0, 0}}, {{5, 0, 1}, {5, 1, 2}, {5, 2, 3}, {5, 3, 4}, {5, 4, 0}}),
      Contains("overlap"));
}

TEST_CASE("check_mesh refuses arrays that break a promise of MeshData", "[bad-input]") {
  detail::MeshData<2> data = rectangle({0, 0}, {1, 1}).data();
  CHECK_NOTHROW(detail::check_mesh(data));
  const auto refusal = [data](void (*spoil)(detail::MeshData<2>&)) {
    auto spoilt = data;
    spoil(spoilt);
    detail::check_mesh(spoilt);
  };
  CHECK_THROWS_WITH(refusal([](auto& d) { std::swap(d.cells[0][0], d.cells[0][1]); }), Contains("inverted"));
  CHECK_THROWS_WITH(refusal([](auto& d) { d.vertices.emplace_back(2, 2); }), Contains("in no cell"));
  CHECK_THROWS_WITH(refusal([](auto& d) { d.facets.pop_back(); }), Contains("not listed"));
  CHECK_THROWS_WITH(refusal([](auto& d) { d.facets.push_back(d.facets[0]); }), Contains("twice"));
  CHECK_THROWS_WITH(refusal([](auto& d) { d.facets[0].piece = 4; }), Contains("piece 4"));
  CHECK_THROWS_WITH(refusal([](auto& d) { d.labels.facet_pieces[0].interior = true; }), Contains("its piece"));
  CHECK_THROWS_WITH(refusal([](auto& d) { std::swap(d.facets[0].vertices[0], d.facets[0].vertices[1]); }),
                    Contains("on its right"));
}
