#include <cmath>
#include <filesystem>

#include "io/identical.hpp"
#include "io/sample_files.hpp"
#include "io/scratch.hpp"
#include "ptcfem/ptcfem.hpp"
#include "support/catch.hpp"
#include "support/mesh_checks.hpp"

using namespace ptcfem;
using namespace io_test;
using namespace mesh_checks;

TEST_CASE("a mesh from Gmsh is solved on, saved, opened by Gmsh and restarted from", "[gmsh][slow]") {
  const Scratch folder;
  if (folder.lacks("gmsh -version")) return;
  folder.write("plate.geo", two_squares_script + two_squares_groups);
  REQUIRE(folder.run("gmsh -2 plate.geo"));

  Problem problem(read_mesh<2>(folder / "plate.msh"), 0.25, [](auto u) { return -u; });
  problem.dirichlet("hot wall", 1.0);
  const auto first = solve(problem, {.relative_tolerance = 0.05});
  save(folder / "u.msh", first.solution());
  const double exact = std::cosh(2.0) / std::cosh(4.0);  // u = cosh(4 - 2x) / cosh(4), at x = 1
  CHECK(first.solution()({1, 0.5}) == Approx(exact).epsilon(0.02));
  CHECK(identical(first.solution(), load<2>(folder / "u.msh")));

  folder.write("open.geo", R"(Merge "u.msh"; Printf("largest value %g", View[0].Max);
Save View[0] "text.msh"; Mesh.Binary = 1; Save View[0] "binary.msh";
)");
  REQUIRE(folder.run("gmsh open.geo -parse_and_exit"));
  CHECK_THAT(contents(folder / "log"), Contains("largest value 1\n") && !Contains("Error") && !Contains("Warning"));

  for (const char* name : {"u.msh", "text.msh", "binary.msh"}) {
    CAPTURE(name);
    const Solution<2> earlier = load<2>(folder / name);
    CHECK(earlier({1, 0.5}) == Approx(first.solution()({1, 0.5})).epsilon(1e-12));
    CHECK(boundary_measure(earlier.mesh(), "crack") == Approx(0.5));
    CHECK(region_measure(earlier.mesh(), "right") == Approx(1));
    problem.initial_guess(earlier);
    const auto second = solve(problem, {.relative_tolerance = 0.02});
    CHECK(to_string(second.status()) == std::string("converged"));
    CHECK(second.solution()({1, 0.5}) == Approx(exact).epsilon(0.005));
  }
}

TEST_CASE("pictures take the result of a run, a window and texts") {
  const Scratch folder;
  const auto result =
      solve(Problem(rectangle({0, 0}, {1, 1}), 0.1, [](auto u) { return 1 - u; }), {.relative_tolerance = 0.2});
  const Solution<2>& u = result.solution();

  const PictureOptions corner{.title = "The layer", .x = {.low = 0, .high = 1e-3}, .y = {.low = 0, .high = 1e-3}};
  write_svg(folder / "corner.svg", u, corner);
  write_svg(folder / "mesh.svg", u.mesh(), corner);
  write_svg(folder / "history.svg", result.history());

  const Series measured{.x = {1, 2, 4}, .y = {0.9, 0.55, 0.24}, .label = "measured", .marker = Marker::circle};
  const Series expected{.x = {1, 4}, .y = {1, 0.25}, .label = "order 1", .line = Line::dashed};
  write_svg(folder / "plot.svg", Plot{measured, expected}, {.y = {.label = "error", .logarithmic = true}});

  CHECK_THAT(contents(folder / "corner.svg"), Contains(">The layer</text>") && Contains("<image"));
  CHECK_THAT(contents(folder / "mesh.svg"), Contains(">The layer</text>") && !Contains("<image"));
  CHECK_THAT(contents(folder / "history.svg"), Contains(">vertices</text>") && Contains(">discretisation</text>"));
  CHECK_THAT(contents(folder / "plot.svg"), Contains(">order 1</text>") && Contains("stroke-dasharray"));
}
