#include "ptcfem/mesh/refine.hpp"

#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "ptcfem/mesh/annulus.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/naming.hpp"
#include "ptcfem/mesh/polygon.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "support/catch.hpp"
#include "support/mesh_checks.hpp"

namespace {

using namespace ptcfem;
using namespace mesh_checks;
using Marks = std::vector<std::uint8_t>;

template <int Dim>
detail::Refined<Dim> bisected(const Mesh<Dim>& mesh, const Marks& marks) {
  const detail::Topology<Dim> topology(mesh);
  return detail::bisect(mesh, topology, detail::edges_to_bisect(mesh, topology, marks));
}

template <int Dim>
detail::Refined<Dim> quartered(const Mesh<Dim>& mesh) {
  return detail::uniform_refinement(mesh, detail::Topology<Dim>(mesh));
}

Marks random_marks(Index count, std::mt19937& random) {
  Marks marks(count);
  for (std::uint8_t& mark : marks) mark = random() % 5 == 0 ? static_cast<std::uint8_t>(1 + random() % 2) : 0;
  return marks;
}

template <int Dim>
Eigen::VectorXd linear_values(const Mesh<Dim>& mesh) {
  Eigen::VectorXd values(mesh.vertex_count());
  for (Index v = 0; v < mesh.vertex_count(); ++v) values[v] = 3 * mesh.vertices()[v][0] - mesh.vertices()[v].sum() / 7;
  return values;
}

template <int Dim>
void check_random_refinements(const Mesh<Dim>& first, unsigned seed) {
  std::mt19937 random(seed);
  Mesh<Dim> mesh = first;
  while (mesh.cell_count() < 1000) {
    const auto fine = random() % 4 == 0 ? quartered(mesh) : bisected(mesh, random_marks(mesh.cell_count(), random));
    REQUIRE(fault(fine.mesh).empty());
    REQUIRE(difference(first, fine.mesh, 1e-9).empty());
    REQUIRE(fine.ancestry.coarse_count == mesh.vertex_count());
    REQUIRE((detail::prolong(fine.ancestry, linear_values(mesh)) - linear_values(fine.mesh)).norm() < 1e-12);
    mesh = fine.mesh;
  }
  CHECK(mesh.data().labels.origin == first.data().labels.origin);
}

/// Refines the cells at a vertex until nothing changes any more.
template <int Dim>
void check_refinement_ends(Mesh<Dim> mesh, const Point<Dim>& corner, double finest) {
  for (Index before = 0, round = 0; mesh.vertex_count() > before; ++round) {
    REQUIRE(round < 500);
    before = mesh.vertex_count();
    Marks marks(mesh.cell_count());
    for (Index c = 0; c < mesh.cell_count(); ++c) {
      for (const Index vertex : mesh.cells()[c]) marks[c] = mesh.vertices()[vertex] == corner ? 2 : marks[c];
    }
    mesh = bisected(mesh, marks).mesh;
  }
  double smallest = 1;
  for (Index c = 0; c < mesh.cell_count(); ++c) smallest = std::min(smallest, cell_size(mesh, c));
  CHECK(smallest < finest);
  CHECK(!detail::all_divisible(mesh));
  const Mesh<Dim> finer = quartered(mesh).mesh;
  CHECK(finer.vertex_count() > mesh.vertex_count());
  CHECK(fault(finer).empty());
}

}  // namespace

TEST_CASE("any sequence of refinements keeps conformity, measures, names and linear functions") {
  const unsigned seed = GENERATE(1U, 2U, 3U);
  check_random_refinements(name_region(interval(0, 1, 3), "end", [](double x) { return x > 0.9; }), seed);
  const Mesh<2> halves = name_region(rectangle({0, 0}, {2, 1}, 2, 1), "a", [](auto x) { return x[0] < 1; });
  check_random_refinements(name_boundary(halves, "b", [](auto x) { return x[1] > 0.3; }), seed);
  check_random_refinements(mapped(halves, [](const Point<2>& x) { return turned({x[0], 1e-6 * x[1]}); }), seed);
  check_random_refinements(polygon(regular_corners(5, 1), {regular_corners(3, 0.3)}), seed);
}

TEST_CASE("a uniform cut puts four similar children in the place of their parent") {
  const Mesh<2> coarse = polygon({{0, 0}, {3, 0}, {1, 2}});
  const Mesh<2> fine = quartered(coarse).mesh;
  REQUIRE(fine.cell_count() == 4 * coarse.cell_count());
  const auto edge = [](const Mesh<2>& mesh, Index cell, int corner) -> Point<2> {
    return mesh.vertices()[mesh.cells()[cell][corner]] - mesh.vertices()[mesh.cells()[cell][0]];
  };
  for (Index c = 0; c < fine.cell_count(); ++c) {
    const double factor = c % 4 == 3 ? -0.5 : 0.5;
    for (const int corner : {1, 2})
      CHECK((edge(fine, c, corner) - factor * edge(coarse, c / 4, corner)).norm() < 1e-14);
  }
}

TEST_CASE("bisection cuts what is marked and what conformity needs, and keeps the angles") {
  Mesh<2> mesh = rectangle({0, 0}, {1, 1});
  CHECK(bisected(mesh, {0, 0, 0, 0}).mesh.cells() == mesh.cells());
  CHECK(bisected(mesh, {1, 0, 0, 0}).mesh.vertex_count() == 5 + 1);      // its side of the square
  CHECK(bisected(mesh, {2, 0, 0, 0}).mesh.vertex_count() == 5 + 3 + 2);  // its edges, and two neighbours' sides
  std::mt19937 random(4);
  while (mesh.cell_count() < 1000) mesh = bisected(mesh, random_marks(mesh.cell_count(), random)).mesh;
  CHECK(angle_range(mesh).first == Approx(45));
}

TEST_CASE("refinement stops where double precision does") {
  check_refinement_ends(interval(0, 1), Point<1>(1.0), 1e-13);
  check_refinement_ends(interval(0, 1), Point<1>(0.0), 1e-100);
  const Mesh<2> slanted = mapped(rectangle({0, 0}, {1, 1}), turned);
  check_refinement_ends(slanted, turned({1, 1}), 1e-25);
}

TEST_CASE("a curve does not crush the thin cells along it") {
  const Mesh<2> coarse = mapped(annulus({0, 0}, 1, 2), [](const Point<2>& x) -> Point<2> {
    return x.norm() > 1.1 && x.norm() < 1.9 ? (1 + 1e-6) * x.normalized() : x;
  });
  const Mesh<2> fine = quartered(coarse).mesh;
  CHECK(fault(fine).empty());
  double least_share = 1;
  for (Index c = 0; c < fine.cell_count(); ++c) {
    least_share = std::min(least_share, cell_size(fine, c) / (cell_size(coarse, c / 4) / 4));
  }
  CHECK(least_share == Approx(0.25).epsilon(1e-6));
}

TEST_CASE("refinement gives the same mesh on one thread and on two") {
  const Mesh<2> coarse = rectangle({0, 0}, {1, 1}, 65);
  std::mt19937 random(5);
  const Marks marks = random_marks(coarse.cell_count(), random);
  const auto refined_on = [&](int threads) {
    const detail::ThreadScope scope(threads);
    return quartered(bisected(coarse, marks).mesh).mesh;
  };
  const Mesh<2> mesh = refined_on(2);
  CHECK(mesh.measure() == Approx(1).epsilon(1e-10));
  CHECK(detail::origin_of(mesh.data()) == detail::origin_of(refined_on(1).data()));
}

TEST_CASE("marks that do not fit the mesh are refused", "[bad-input]") {
  CHECK_THROWS_WITH(bisected(interval(0, 1), {1}), Contains("1 marks for 2 cells"));
}
