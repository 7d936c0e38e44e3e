#ifdef PTCFEM_SEPARATE_COMPILATION
#include <ptcfem/compiled.hpp>
#else
#include <ptcfem/mesh/interval.hpp>
#include <ptcfem/solve/solve.hpp>
#endif

/// The maximum of the lower solution of −u″ = λ·exp(u) on (0, 1).
double bratu(double lambda) {
  const ptcfem::Problem problem(ptcfem::interval(0, 1), 1.0, [lambda](auto u) { return lambda * exp(u); });
  return ptcfem::solve(problem).solution()(0.5);
}
