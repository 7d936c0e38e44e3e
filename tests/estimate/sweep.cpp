// The quick part of benchmark_sweep, and checks of its judge.

#include "benchmarks/manufactured/sweep.hpp"

#include <cmath>

#include "benchmarks/manufactured/hostile.hpp"
#include "benchmarks/manufactured/named.hpp"
#include "support/catch.hpp"

namespace {

using namespace manufactured;

void check_promise(unsigned seed, const Outcome& outcome, double most_sharpness) {
  INFO("seed " << seed << ", " << outcome.name << ": " << outcome.unknowns << " unknowns");
  CHECK(outcome.converged());
  CHECK(outcome.error <= 1);
  CHECK(outcome.sharpness >= 1);
  CHECK(outcome.sharpness <= most_sharpness);
}

template <class Method>
void check_seed(unsigned seed, double tolerance, const Method& method) {
  check_promise(seed, try_seed(seed, {.relative_tolerance = tolerance}, method), 2);
}

void check_best_degree(unsigned seed, double tolerance, decltype(&make_case) make = make_case) {
  const ptcfem::Options options{.relative_tolerance = tolerance, .degree = ptcfem::best_degree};
  check_promise(seed, try_seed(seed, options, ptcfem::default_method(), make), 3);
}

TEST_CASE("the judge gives the norms of known functions") {
  SECTION("the interpolant of x² misses h/√3") {
    const Case<1> made{"", ptcfem::interval(0, 1, 4), [](const Jet& x, const Jet&) { return x * x; }};
    Eigen::VectorXd values(5);
    for (int v = 0; v < 5; ++v) values[v] = made.mesh.vertices()[v].squaredNorm();
    CHECK(judge(made, {made.mesh, values}).error == Approx(0.25 / std::sqrt(3)));
  }
  SECTION("a curved domain counts in full, and a narrow peak is found") {
    const Form peak = [](const Jet& x, const Jet& y) { return exp(-1e6 * ((x - 0.7) * (x - 0.7) + y * y)); };
    Case<2> made{"", ptcfem::annulus({0, 0}, 0.5, 1), [](const Jet& x, const Jet&) { return x; }};
    const Eigen::VectorXd zero = Eigen::VectorXd::Zero(made.mesh.vertex_count());
    CHECK(judge(made, {made.mesh, zero}).error == Approx(std::sqrt(0.75 * pi)).epsilon(1e-5));
    made.solution = peak;
    made.peak = {{0.7, 0}, 1e-3};
    CHECK(judge(made, {made.mesh, zero}).error == Approx(std::sqrt(pi)).epsilon(1e-3));
  }
}

TEST_CASE("manufactured problems in 1D keep the promise") {
  for (unsigned seed = 0; seed < 4 * family_count; ++seed) {
    if (make_case(seed).index() == 0) check_seed(seed, 1e-2, ptcfem::default_method());
  }
}

TEST_CASE("manufactured problems in 2D keep the promise", "[slow]") {
  for (unsigned seed = 0; seed < family_count; ++seed) {
    if (make_case(seed).index() == 1) check_seed(seed, 5e-2, ptcfem::default_method());
  }
  for (const unsigned seed : {6U, 8U, 9U}) check_seed(seed, 1e-1, ptcfem::isotropic_method());
}

TEST_CASE("ripples that quadratic elements on needles do not see are within the tolerance", "[slow]") {
  for (const unsigned seed : {2U, 9U, 15U}) check_seed(seed, 1e-2, ptcfem::default_method());
}

TEST_CASE("manufactured problems keep the promise at the best degree, on needles too", "[slow]") {
  for (unsigned seed = 0; seed < family_count; ++seed) check_best_degree(seed, 1e-3);
  for (const unsigned seed : {0U, 1U, 4U}) check_best_degree(seed, 1e-4, make_named_case);
}

TEST_CASE("the end of a long strip is found, though the estimate rises on the way", "[slow]") {
  check_best_degree(60, 1e-5);
}

TEST_CASE("a source that is not square integrable does not hide from the bound", "[slow]") {
  for (const unsigned seed : {4U, 11U, 30U, 115U, 323U}) {
    const ptcfem::Options options{.relative_tolerance = seed == 323 ? 1e-5 : 1e-4, .degree = ptcfem::best_degree};
    const Outcome outcome = try_seed(seed, options, ptcfem::default_method(), make_hostile_case);
    INFO(outcome.name);
    CHECK(outcome.converged());
    CHECK(outcome.error <= 1);
  }
}

}  // namespace
