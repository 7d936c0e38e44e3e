// A second translation unit with the whole library in it: the two must link.
#include <cmath>
#include <cstdio>
#include <ptcfem/ptcfem.hpp>

static_assert(PTCFEM_VERSION_MAJOR == 1);

ptcfem::Solution<1> bratu(double lambda);

int main() {
  // For λ = 8·t²/cosh²(t), the solution has u(½) = 2·ln cosh(t).
  const double t = 0.5;
  const double exact = 2 * std::log(std::cosh(t));
  const double computed = bratu(8 * std::pow(t / std::cosh(t), 2))(0.5);
  std::printf("u(0.5) = %g, exactly %g\n", computed, exact);
  return std::abs(computed / exact - 1) < 1e-3 ? 0 : 1;
}
