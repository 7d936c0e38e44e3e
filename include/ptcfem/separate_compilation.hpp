#pragma once

// With PTCFEM_SEPARATE_COMPILATION defined, the templates of compiled/templates.hpp are left to the compiled solver. A
// method with a policy of one's own is still compiled where it is used.

#if defined(PTCFEM_SEPARATE_COMPILATION) || defined(PTCFEM_QUICK)
#include "ptcfem/branch/find_solutions.hpp"
#include "ptcfem/branch/follow_branch.hpp"
#include "ptcfem/branch/stability.hpp"
#include "ptcfem/compiled/templates.hpp"
#include "ptcfem/core/link_check.hpp"
#include "ptcfem/io/files.hpp"
#include "ptcfem/mesh/make_mesh.hpp"
#include "ptcfem/mesh/meshers.hpp"
#include "ptcfem/solve/solve.hpp"

namespace ptcfem {

PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_MESHES, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_FILES, extern template)
PTCFEM_DETAIL_PLAIN_FUNCTIONS(extern template)
#ifndef PTCFEM_QUICK  // with it, these have no definitions to begin with
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_SHARED, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_LINEAR, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_DEGREE, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_BRANCHES, extern template)
PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_DEGREE_BRANCHES, extern template)
#endif

}  // namespace ptcfem
#endif
