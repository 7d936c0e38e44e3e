#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/ptcfem.hpp"
#include "support/catch.hpp"
#include "support/pellet.hpp"

using namespace ptcfem;

TEST_CASE("a search finds both of Bratu's solutions to ten digits", "[slow]") {
  const auto search =
      find_solutions(Problem(interval(0, 1), 1, [](auto u) { return exp(u); }), Digits(10), {.count = 2});
  REQUIRE(search.results.size() == 2);
  for (const Result<1>& result : search.results) {
    const double t = std::acosh(std::exp(result.figures().max.value / 2));
    CHECK(8 * std::pow(t / std::cosh(t), 2) == Approx(1).epsilon(1e-9));
  }
  CHECK(search.results[1].solution().max() > 4);
}

TEST_CASE("a search finds an unstable solution in which two fields rise together", "[slow]") {
  System system(interval(0, 1));
  const auto a = system.field("a");
  const auto b = system.field("b");
  system.equation(a, 1, [=](auto at) { return exp(at(b)); });
  system.equation(b, 1, [=](auto at) { return exp(at(a)); });
  const auto search = find_solutions(system, {.count = 2, .options = {1e-6}});
  REQUIRE(search.results.size() == 2);
  const double t = std::acosh(std::exp(search.results[1].solution(b).max() / 2));  // both are Bratu's upper solution
  CHECK(t > 2);
  CHECK(8 * std::pow(t / std::cosh(t), 2) == Approx(1).epsilon(1e-5));
}

TEST_CASE("a search of high degree leaves u = 0", "[slow]") {
  // With 4π² < λ < 9π² there are 0 and two pairs.
  const Problem problem(interval(0, 1), 1, [](auto u) { return 50 * u - u * u * u; });
  const auto search = find_solutions(problem, {.count = 5, .options = {.relative_tolerance = 1e-6, .degree = 5}});
  REQUIRE(search.results.size() == 5);
  CHECK(search.results[4].solution().degree() == 5);
}

TEST_CASE("a search finds the three states of a pellet, and only one is known to be unstable", "[slow]") {
  const System<1> pellet = hot_pellet(0.45, 0.4);
  std::vector<Result<1>> states = find_solutions(pellet, {.count = 3, .options = {1e-7}}).results;
  REQUIRE(states.size() == 3);
  std::sort(states.begin(), states.end(),
            [](const auto& a, const auto& b) { return a.solution()(0) > b.solution()(0); });
  for (const Result<1>& state : states) {
    CHECK(pellet_parameter(-std::log(state.solution()(0)), 0.4) == Approx(0.45).epsilon(1e-5));
    const Stability<1> found = stability(pellet, state);
    CHECK(found.unstable_directions == (&state == &states[1] ? 1 : undecided));
    CHECK(found.status != Status::converged);
    CHECK_THAT(found.diagnosis, Contains("not symmetric"));
  }
}
