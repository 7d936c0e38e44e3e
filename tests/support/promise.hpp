#pragma once

#include "support/catch.hpp"
#include "support/true_error.hpp"

namespace testing {

/// Solves, and checks the promise against a closed form: converged, within the tolerance, and an estimate between
/// the error and three times the error.
template <int Dim, class Exact, class Method = decltype(ptcfem::default_method())>
ptcfem::Result<Dim> check_promise(const ptcfem::Problem<Dim>& problem, double tolerance, const Exact& exact,
                                  const Method& method = ptcfem::default_method()) {
  auto result = ptcfem::solve(problem, {.relative_tolerance = tolerance}, method);
  const Norms norms = true_error(result.last_iterate(), exact);
  const auto vertices = result.last_iterate().mesh().vertex_count();
  const double ratio = result.estimate() / norms.error;
  INFO("tolerance " << tolerance << ": " << vertices << " vertices, " << result.history().size() << " steps, error "
                    << norms.relative() << ", estimate/error " << ratio);
  CHECK(result.status() == ptcfem::Status::converged);
  CHECK(norms.relative() <= tolerance);
  CHECK((ratio >= 1 && ratio <= 3));
  return result;
}

}  // namespace testing
