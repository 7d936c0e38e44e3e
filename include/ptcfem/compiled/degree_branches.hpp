#pragma once

// A part of the compiled solver: stability, several solutions and continuation at any degree and for systems.

#include <memory>

#include "ptcfem/branch/lagrange/family.hpp"
#include "ptcfem/branch/lagrange/search.hpp"
#include "ptcfem/branch/lagrange/stability.hpp"
#include "ptcfem/compiled/templates.hpp"
#include "ptcfem/mesh/make_mesh.hpp"

namespace ptcfem {

PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_MESHES, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_SHARED, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_LINEAR, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_DEGREE_BRANCHES, template)

namespace detail {

template std::shared_ptr<const SystemMethod<1>> system_method(SystemSolver<1>, const NewtonMethod&);
template std::shared_ptr<const SystemMethod<2>> system_method(SystemSolver<2>, const NewtonMethod&);

}  // namespace detail
}  // namespace ptcfem
