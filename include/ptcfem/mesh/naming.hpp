#pragma once

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/mesh/curve_boundary.hpp"
#include "ptcfem/mesh/select_boundary.hpp"
#include "ptcfem/mesh/select_region.hpp"

namespace ptcfem {
namespace detail {

/// The selected pieces as a new group, with the number after the highest one. Its name may be empty.
template <int Dim>
Mesh<Dim> with_group(const Selection<Dim>& selection, std::vector<Group> Labels::*kind, const std::string& name) {
  MeshData<Dim> data = selection.mesh.data();
  std::vector<Group>& groups = data.labels.*kind;
  int highest = 0;
  for (const Group& group : groups) {
    if (!name.empty() && group.name == name)
      throw std::invalid_argument(message("the name \"", name, "\" is taken; choose another"));
    if (group.number < std::numeric_limits<int>::max()) highest = std::max(highest, group.number);
  }
  groups.push_back({name, highest + 1, selection.pieces});
  data.labels.origin = origin_of(data);
  return Mesh<Dim>(std::move(data));
}

}  // namespace detail

/// The mesh with one more boundary: the part where predicate(x) holds. An edge on which the predicate changes is cut
/// there, so the part is exact on a coarse mesh too. Earlier names stay as they are.
template <int Dim, detail::PositionPredicate<Dim> Predicate>
Mesh<Dim> name_boundary(const Mesh<Dim>& mesh, const std::string& name, Predicate predicate) {
  return detail::with_group(detail::select_boundary(mesh, std::move(predicate)), &detail::Labels::boundaries, name);
}

/// The mesh with one more region: the cells where predicate(x) holds. In 1D a cell in which the predicate changes is
/// cut there; in 2D the border of the region must run along edges.
template <int Dim, detail::PositionPredicate<Dim> Predicate>
Mesh<Dim> name_region(const Mesh<Dim>& mesh, const std::string& name, Predicate predicate) {
  return detail::with_group(detail::select_region(mesh, std::move(predicate)), &detail::Labels::regions, name);
}

}  // namespace ptcfem
