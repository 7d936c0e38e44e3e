#pragma once

// A part of the compiled solver: stability, several solutions and continuation on linear elements.

#include "ptcfem/branch/find_solutions.hpp"
#include "ptcfem/branch/follow_branch.hpp"
#include "ptcfem/branch/stability.hpp"
#include "ptcfem/compiled/templates.hpp"
#include "ptcfem/mesh/make_mesh.hpp"

namespace ptcfem {

PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_MESHES, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_SHARED, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_LINEAR, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_BRANCHES, template)

}  // namespace ptcfem
