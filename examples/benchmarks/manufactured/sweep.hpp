#pragma once

// Solves manufactured problems, and holds the results against their closed forms.

#include <ctime>
#include <string>
#include <variant>

#include "families.hpp"
#include "judge.hpp"
#include "ptcfem/ptcfem.hpp"

namespace manufactured {

struct Outcome {
  std::string name;
  ptcfem::Status status;
  bool is_bound;
  Index unknowns;
  double seconds;    ///< of the processor
  double error;      ///< over the tolerance
  double sharpness;  ///< the estimate over the error

  [[nodiscard]] bool converged() const { return status == ptcfem::Status::converged; }
};

template <int Dim, class Method>
Outcome try_case(const Case<Dim>& made, const ptcfem::Options& options, const Method& method) {
  const std::clock_t start = std::clock();
  const ptcfem::Result<Dim> result = ptcfem::solve(made.problem(), options, method);
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  const ptcfem::Solution<Dim>& u = result.last_iterate();
  const Verdict verdict = judge(made, u);
  return {ptcfem::detail::message(Dim, "D ", made.name),
          result.status(),
          result.is_bound(),
          u.unknown_count(),
          seconds,
          verdict.relative() / options.relative_tolerance,
          result.estimate() / verdict.error};
}

template <class Method>
Outcome try_seed(unsigned seed, const ptcfem::Options& options, const Method& method,
                 decltype(&make_case) make = make_case) {
  return std::visit([&](const auto& made) { return try_case(made, options, method); }, make(seed));
}

}  // namespace manufactured
