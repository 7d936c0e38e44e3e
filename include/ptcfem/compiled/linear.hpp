#pragma once

// The part of the compiled solver that every program links: meshes, and the stock methods on linear elements.

#include <memory>
#include <utility>

#include "ptcfem/branch/newton_method.hpp"
#include "ptcfem/compiled.hpp"
#include "ptcfem/compiled/templates.hpp"
#include "ptcfem/solve/solve.hpp"

namespace ptcfem {

PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_MESHES, template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_SHARED, template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_LINEAR, template)

// NOLINTBEGIN(misc-definitions-in-headers): one source file includes this
Result<1> solve(const Problem<1>& problem, const Options& options) { return solve<1>(problem, options); }
Result<2> solve(const Problem<2>& problem, const Options& options) { return solve<2>(problem, options); }

namespace detail {

template <int HeapAlignment, int StaticAlignment, bool PlainMalloc>
bool EigenAlignment<HeapAlignment, StaticAlignment,
                    PlainMalloc>::compile_the_solver_with_the_same_flags_as_this_file() {
  return true;
}
template struct PTCFEM_DETAIL_ALIGNMENT;

template <class AnyMethod>
QuickMethod<AnyMethod> handle_of(AnyMethod method) {
  return {std::make_shared<AnyMethod>(std::move(method))};
}

template <class AnyMethod>
QuickMethod<AnyMethod> QuickMethod<AnyMethod>::observed_by(AnyObserver observer) const {
  return handle_of(method->with_observer(std::move(observer)));
}

QuickMethod<PaperMethod> quick::paper_method(double theta, double first_step_size) {
  return handle_of(ptcfem::paper_method(theta, first_step_size));
}
QuickMethod<IsotropicMethod> quick::isotropic_method() { return handle_of(ptcfem::isotropic_method()); }
QuickMethod<DefaultMethod> quick::default_method() { return handle_of(ptcfem::default_method()); }
QuickMethod<NewtonMethod> quick::newton_method() { return handle_of(ptcfem::newton_method()); }
// NOLINTEND(misc-definitions-in-headers)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are template arguments
#define PTCFEM_DETAIL_ENTRANCES(AnyMethod, Dim)                                                               \
  template Result<Dim> solve_at_asked_degree(const Problem<Dim>&, const Options&, const AnyMethod&);          \
  template Result<Dim> solve_at_any_degree(SystemSolver<Dim>, SystemData<Dim>, const Options&, const Digits*, \
                                           const AnyMethod&);
#define PTCFEM_DETAIL_QUICK_METHOD(AnyMethod) \
  template struct QuickMethod<AnyMethod>;     \
  PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_ENTRANCES, AnyMethod)
// NOLINTEND(bugprone-macro-parentheses)

PTCFEM_DETAIL_QUICK_METHOD(DefaultMethod)
PTCFEM_DETAIL_QUICK_METHOD(IsotropicMethod)
PTCFEM_DETAIL_QUICK_METHOD(PaperMethod)
PTCFEM_DETAIL_QUICK_METHOD(NewtonMethod)

}  // namespace detail
}  // namespace ptcfem
