#include <ptcfem/ptcfem.hpp>

/// The lower solution of −u″ = λ·exp(u) on (0, 1).
ptcfem::Solution<1> bratu(double lambda) {
  const ptcfem::Problem problem(ptcfem::interval(0, 1), 1.0, [lambda](auto u) { return lambda * exp(u); });
  return ptcfem::solve(problem).solution();
}
