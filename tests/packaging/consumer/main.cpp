#include <cmath>
#include <cstdio>
#include <ptcfem/version.hpp>

static_assert(PTCFEM_VERSION_MAJOR == 1);

double bratu(double lambda);

int main() {
  // For λ = 8·t²/cosh²(t), the solution has u(½) = 2·ln cosh(t).
  const double t = 0.5;
  const double exact = 2 * std::log(std::cosh(t));
  const double computed = bratu(8 * std::pow(t / std::cosh(t), 2));
  std::printf("u(0.5) = %g, exactly %g\n", computed, exact);
  return std::abs(computed / exact - 1) < 1e-3 ? 0 : 1;
}
