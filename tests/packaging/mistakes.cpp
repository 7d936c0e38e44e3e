// Each macro switches on a mistake that must not compile.
#include <ptcfem/ptcfem.hpp>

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
