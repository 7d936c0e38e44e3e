#pragma once

#include <utility>

#include "ptcfem/mesh/make_mesh_data.hpp"
#include "ptcfem/mesh/mesh.hpp"

namespace ptcfem::detail {

/// The one entrance for outside data. Cells and used vertices keep their order, and cell pieces their numbers; facet
/// pieces are numbered anew. Throws std::invalid_argument if the data is no mesh.
template <int Dim>
Mesh<Dim> make_mesh(RawMesh<Dim> raw) {
  return Mesh<Dim>(make_mesh_data(std::move(raw)));
}

}  // namespace ptcfem::detail
