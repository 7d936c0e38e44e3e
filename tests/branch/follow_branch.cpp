#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "benchmarks/branch_cases.hpp"
#include "support/catch.hpp"

using namespace benchmark;
using namespace ptcfem;

namespace {

Problem<1> line_bratu(double lambda) { return bratu<1>(lambda); }

/// λu + a·u² − u³.
auto cubic(double a) {
  return
      [a](double lambda) { return Problem(interval(0, 1), 1, [=](auto u) { return (lambda + a * u - u * u) * u; }); };
}

}  // namespace

TEST_CASE("continuation refuses bad input", "[bad-input]") {
  CHECK_THROWS_WITH(follow_branch(line_bratu, {1, 1}), Contains("two different ends"));
  CHECK_THROWS_WITH(follow_branch(line_bratu, {.max_step_length = 0}), Contains("max_step_length is 0"));
  CHECK_THROWS_WITH(follow_branch([](double p) { return Problem(interval(0, p), 1, 1); }, {1, 2}),
                    Contains("keep the mesh fixed"));
  const auto trivial = follow_branch(cubic(0), {0, 12});
  CHECK_THROWS_WITH(switch_branch(cubic(0), trivial.points[0], {0, 12}), Contains("no located branch point"));
  CHECK_THROWS_WITH(switch_branch(cubic(0), trivial.branch_points()[0], {0, 5}), Contains("outside the range"));
  CHECK_THROWS_WITH(switch_branch(cubic(0), trivial.branch_points()[0], {0, 12}, 0), Contains("the side is 0"));
}

TEST_CASE("the mesh of a branch stays small when its layer thins or widens", "[slow]") {
  const auto layer = [](double eps) { return Problem(interval(0, 1), eps, [](auto u) { return 1 - u; }); };
  const auto branch = follow_branch(layer, GENERATE(BranchOptions{1, 1e-8}, BranchOptions{1e-8, 1}));
  CHECK(branch.points.back().solution.mesh().vertex_count() < 1000);
}

TEST_CASE("a fold is told from the branch points beside it") {
  // On the constant branch, cos(kπx) changes its stability where 1 − 3u² = ε·k²π².
  const double eps = GENERATE(0.00639, 0.008, 0.012, 0.02, 0.04);  // with the first, one more mode nearly does
  const auto family = [=](double p) {
    return Problem(interval(0, 1), eps, [=](auto u) { return p + u - u * u * u; }).neumann(0).initial_guess(-1);
  };
  const auto branch = follow_branch(family, {-1, 1});
  CAPTURE(eps);
  REQUIRE(branch.folds().size() == 2);
  for (const auto& fold : branch.folds()) CHECK(std::abs(fold.parameter) == Approx(2 / std::sqrt(27)).epsilon(1e-4));
  CHECK(branch.branch_points().size() == 2 * static_cast<std::size_t>(1 / (std::numbers::pi * std::sqrt(eps))));
}
