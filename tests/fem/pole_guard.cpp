// No run ends on the other side of a pole, with no bounds given.

#include <algorithm>
#include <cmath>

#include "benchmarks/rate_laws.hpp"
#include "ptcfem/ptcfem.hpp"
#include "support/catch.hpp"

namespace {

using namespace ptcfem;
using Verdict = benchmark::RateLawReport::Verdict;

template <class F>
Problem<1> slab(F f) {
  return Problem(interval(0, 1), 1, f).dirichlet(1).initial_guess(1);
}

/// ∫u for f = −100u/(0.1 + u), from spectral elements.
constexpr double uptake_integral = 0.1213448083;

TEST_CASE("rate laws end on the limit of the flow", "[slow]") {
  for (unsigned seed = 0; seed < 18; ++seed) {
    CAPTURE(seed);
    CHECK(benchmark::judge_in_slab(benchmark::RateLaw(seed)).verdict != Verdict::wrong);
  }
  CHECK(benchmark::judge_in_slab(benchmark::RateLaw(182)).verdict == Verdict::limit);  // a steep Hill law
  for (const unsigned seed : {0U, 4U})
    CHECK(benchmark::judge_in_disk(benchmark::RateLaw(seed)).verdict != Verdict::wrong);
}

TEST_CASE("a steep hill of f does not use up the search for a barrier") {
  const auto stop = [](const Progress& progress) { return progress.step < 150; };
  const auto result = solve(benchmark::RateLaw(117).problem(disk({0, 0}, 1)), {.relative_tolerance = 3e-2},
                            default_method().with_observer(stop));
  CHECK(result.last_iterate().min() >= 0);  // without the barrier, u creeps towards the pole at −1e-4
}

TEST_CASE("every stock method stays before a pole, also of an f without a derivative") {
  const auto f = [](auto u) { return -100 * u / (0.1 + u); };
  const auto check = [](const Result<1>& result) {
    CHECK(result.solution().integral() == Approx(uptake_integral).epsilon(2e-3));
  };
  check(solve(slab(f), {}, isotropic_method()));
  check(solve(slab(f), {}, newton_method()));
  check(solve(slab(f), {}, paper_method()));
  check(solve(slab([&](double u) { return f(u); })));
  const auto search = find_solutions(slab(f), {.count = 2});
  REQUIRE(search.results.size() == 1);
  check(search.results[0]);
}

TEST_CASE("a pole in one region, or at a level that depends on x, is not crossed") {
  const auto in_core = [](double x) { return std::abs(x - 0.5) < 0.125; };
  Problem regions(name_region(interval(0, 1, 8), "core", in_core), 1, 0);
  regions.reaction("core", [](auto u) { return -1e3 * u / (0.01 + u); }).dirichlet(1).initial_guess(1);
  CHECK(solve(regions).solution().min() >= -1e-4);

  // With v = u − x this is the uptake above.
  const auto line = [](double x) { return 1 + x; };
  Problem tilted(interval(0, 1), 1, [](double x, auto u) { return -100 * (u - x) / (0.1 + u - x); });
  tilted.dirichlet(line).initial_guess(line);
  CHECK(solve(tilted, {1e-3}).solution().integral() - 0.5 == Approx(uptake_integral).epsilon(2e-3));
}

TEST_CASE("a pole of a boundary flux is not crossed") {
  Problem problem(interval(0, 1), 1, 0);
  problem.dirichlet("left", 1).neumann("right", [](auto, auto u) { return -100 * u / (0.1 + u); }).initial_guess(1);
  CHECK(solve(problem).solution()(1) == Approx((std::sqrt(99.1 * 99.1 + 0.4) - 99.1) / 2).epsilon(1e-9));
}

TEST_CASE("a rate that is even in u keeps u positive, and a root needs no bound") {
  CHECK(solve(slab([](auto u) { return -100 * u * u / (1e-4 + u * u); })).solution().min() >= 0);
  // A dead core: u = (1 − x/0.2)⁴ up to x = 0.2.
  CHECK(solve(slab([](auto u) { return -300 * sqrt(u); }), {1e-3}).solution()(0.1) == Approx(0.0625).epsilon(1e-3));
}

}  // namespace
