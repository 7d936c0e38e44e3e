// Each macro switches on a mistake that must not compile.
#ifdef WRONG_FUNCTOR
#include <ptcfem/mesh/interval.hpp>
#include <ptcfem/problem/problem.hpp>
#else
#include <ptcfem/solve/methods.hpp>
#endif

struct ControllerWithoutDecide {
  double first_step_size = 1;
};

int main() {
#ifdef WRONG_FUNCTOR
  const ptcfem::Problem problem(ptcfem::interval(0, 1), 1.0, [](double x, double y, double u) { return x + y + u; });
#endif
#ifdef INCOMPLETE_POLICY
  const auto method = ptcfem::default_method().with_controller(ControllerWithoutDecide{});
#endif
}
