#include "ptcfem/adapt/bisection.hpp"

#include <cstdint>
#include <vector>

#include "ptcfem/mesh/rectangle.hpp"
#include "support/catch.hpp"

TEST_CASE("Bisection fills the room that is left, even if all indicators are equal", "[slow]") {
  using namespace ptcfem;
  const Index cells = GENERATE(20, 170);  // the larger mesh is thinned by a sample
  const Mesh<2> mesh = rectangle({0, 0}, {1, 1}, cells, cells);
  const Index limit = 2 * mesh.vertex_count();
  const auto refined =
      detail::bisect_within(mesh, detail::Topology<2>(mesh), std::vector<std::uint8_t>(mesh.cells().size(), 2),
                            Eigen::VectorXd::Ones(mesh.cell_count()), limit);
  REQUIRE(refined);
  CHECK(refined->mesh.vertex_count() <= limit);
  CHECK(refined->mesh.vertex_count() > 0.94 * limit);
}

TEST_CASE("The last passes of bisection keep to rungs below the vertex limit") {
  using ptcfem::detail::next_rung;
  CHECK(next_rung(100'000, 1'000'000, 2) == 250'000);
  CHECK(next_rung(245'000, 1'000'000, 2) == 500'000);
  CHECK(next_rung(490'000, 1'000'000, 2) == 1'000'000);
  CHECK(next_rung(2'000, 1'000'000, 2) == 1'000'000);
  CHECK(next_rung(100'000, 1'000'000, 0) == 1'000'000);
}
