#pragma once

// The readers and writers. The header of each one's name defines it; a quick build has these declarations alone.

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "ptcfem/fem/fields.hpp"
#include "ptcfem/io/picture/picture_options.hpp"
#include "ptcfem/io/picture/plot.hpp"
#include "ptcfem/solve/history.hpp"

namespace ptcfem {

template <int Dim>
struct Branch;

/// Reads a mesh, with its names and numbers, from a file of Gmsh, FreeFEM, Medit or Triangle. What cannot be used
/// throws std::runtime_error.
template <int Dim>
requires Dimension<Dim> Mesh<Dim> read_mesh(const std::filesystem::path& path);

/// Reads all that save() wrote, bit for bit; or from any other Gmsh file a scalar field on its nodes, as `u`.
template <int Dim>
requires Dimension<Dim> Fields<Dim> load_fields(const std::filesystem::path& path);

/// The same for a file with one field.
template <int Dim>
requires Dimension<Dim> Solution<Dim> load(const std::filesystem::path& path);

/// Writes fields of any degree, with their cells, names and constants, as a Gmsh 4.1 file that load_fields() reads back
/// bit for bit. Gmsh shows their values at the vertices. A note goes into $Comments.
template <int Dim>
requires Dimension<Dim>
void save(const std::filesystem::path& path, const Fields<Dim>& fields, std::string_view note = {});

/// The same for the one field `u`, which load() reads back. Of the curves of a linear solution only circles are stored.
template <int Dim>
requires Dimension<Dim>
void save(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note = {});

/// Writes a file for ParaView, with curved Lagrange cells of the fields' degree: point data for each field, the cell
/// data `region`, and field data for the unknown constants and for a note, such as "not converged".
template <int Dim>
requires Dimension<Dim>
void write_vtu(const std::filesystem::path& path, const Fields<Dim>& fields, std::string_view note = {});

/// The same for the one field `u`.
template <int Dim>
requires Dimension<Dim>
void write_vtu(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note = {});

/// Writes a row per node, from left to right in 1D: `x`, in 2D `y`, each field and each unknown constant. The nodes are
/// the vertices and, at a higher degree, evenly spaced points in the cells. A note adds the column `note`.
template <int Dim>
requires Dimension<Dim>
void write_csv(const std::filesystem::path& path, const Fields<Dim>& fields, std::string_view note = {});

/// The same for the one field `u`.
template <int Dim>
requires Dimension<Dim>
void write_csv(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note = {});

/// Writes a row per accepted step. A note adds the column `note`.
template <class = void>
void write_csv(const std::filesystem::path& path, const History& history, std::string_view note = {});

/// A solution as a curve, to put several in one Plot. It has each vertex, and a point for each pixel of the interval.
template <class = void>
Series graph(const Solution<1>& u, std::string label = {});

/// Draws curves, with a legend for those that have a label.
template <class = void>
void write_svg(const std::filesystem::path& path, const Plot& plot, const PictureOptions& options = {});

/// Draws each field, one below the other, as a curve in 1D and a colour map in 2D; and lists the unknown constants.
template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Fields<Dim>& fields, const PictureOptions& options = {});

/// The same for the one field `u`.
template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Solution<Dim>& solution, const PictureOptions& options = {});

/// Draws a mesh: its edges in 2D, and the lengths of its cells on a logarithmic axis in 1D.
template <int Dim>
requires Dimension<Dim>
void write_svg(const std::filesystem::path& path, const Mesh<Dim>& mesh, PictureOptions options = {});

/// Draws the estimate and its two parts against the number of vertices, or against the step if the mesh never changed.
template <class = void>
void write_svg(const std::filesystem::path& path, const History& history, PictureOptions options = {});

/// Draws the bifurcation diagram of the value of u that lies furthest from 0.
template <int Dim>
void write_svg(const std::filesystem::path& path, const std::vector<Branch<Dim>>& branches,
               const PictureOptions& options = {});

/// The same, of one branch.
template <int Dim>
void write_svg(const std::filesystem::path& path, const Branch<Dim>& branch, const PictureOptions& options = {});

/// Writes a row per point; the branches are numbered from 1. A System adds columns for its further fields and its
/// unknown constants, and a note adds the column `note`.
template <int Dim>
void write_csv(const std::filesystem::path& path, const std::vector<Branch<Dim>>& branches, std::string_view note = {});

/// The same, of one branch.
template <int Dim>
void write_csv(const std::filesystem::path& path, const Branch<Dim>& branch, std::string_view note = {});

namespace detail {

/// 2 if the file has triangles, and else 1. Reads all of it.
template <class = void>
int mesh_dimension(const std::filesystem::path& path);

}  // namespace detail
}  // namespace ptcfem
