#pragma once

// A part of the compiled solver: readers, writers, pictures and the meshers of polygons and holes.

#include "ptcfem/compiled.hpp"
#include "ptcfem/compiled/templates.hpp"
#include "ptcfem/io/load.hpp"
#include "ptcfem/io/read_mesh.hpp"
#include "ptcfem/io/save.hpp"
#include "ptcfem/io/write_csv.hpp"
#include "ptcfem/io/write_diagram.hpp"
#include "ptcfem/io/write_svg.hpp"
#include "ptcfem/io/write_vtu.hpp"
#include "ptcfem/mesh/cut_hole.hpp"
#include "ptcfem/mesh/polygon.hpp"

namespace ptcfem {

PTCFEM_DETAIL_IN_1D_AND_2D(PTCFEM_DETAIL_FILES, template)
PTCFEM_DETAIL_PLAIN_FUNCTIONS(template)

}  // namespace ptcfem
