#pragma once

// The meshers. The header of each one's name defines it; a quick build has these declarations alone.

#include <string>
#include <vector>

#include "ptcfem/mesh/mesh.hpp"

namespace ptcfem {

/// A polygon, less its holes; each is a list of corners in either direction. Side i, from corner i to the next, is the
/// boundary with the number i, counted from 1 and on through the holes. The whole outlines are "outer", "hole1",
/// "hole2" and so on. Angles are at least 25°, except at sharp corners and in very thin parts.
template <class = void>
Mesh<2> polygon(const std::vector<Point<2>>& corners, const std::vector<std::vector<Point<2>>>& holes = {});

/// The mesh less a disk, whose circle is a new, exactly round boundary. All names, regions and curves stay. The disk
/// must lie inside one region, clear of all boundaries and interfaces.
template <class = void>
Mesh<2> cut_hole(const Mesh<2>& mesh, const std::string& name, const Circle& circle);

}  // namespace ptcfem
