#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ptcfem/io/base64.hpp"
#include "ptcfem/io/escape.hpp"
#include "ptcfem/io/files.hpp"
#include "ptcfem/io/nodal_grid.hpp"
#include "ptcfem/io/output_file.hpp"

namespace ptcfem {
namespace detail {

/// Writes number(0), ..., number(count - 1) as a binary DataArray: the number of bytes and then the bytes, in base64.
template <class NumberAt>
void write_vtu_array(OutputFile& file, std::string_view attributes, std::size_t count, const NumberAt& number) {
  std::array<char, 3072> block{};  // holds whole numbers and whole groups of three bytes
  const std::uint64_t bytes = count * sizeof number(0);
  std::memcpy(block.data(), &bytes, sizeof bytes);
  std::size_t used = sizeof bytes;
  file.write("<DataArray ", attributes, " format=\"binary\">\n");
  for (std::size_t i = 0; i < count; ++i) {
    const auto value = number(i);
    std::memcpy(block.data() + used, &value, sizeof value);
    used += sizeof value;
    if (used == block.size()) file.write(base64({block.data(), std::exchange(used, 0)}));
  }
  file.write(base64({block.data(), used}), "\n</DataArray>\n");
}

/// Field data carry texts as their names, where both ParaView and meshio show them.
inline void write_vtu_field_data(OutputFile& file, const std::vector<std::pair<std::string, double>>& unknowns,
                                 const std::vector<Group>& regions, std::string_view note) {
  std::string arrays;
  const auto add = [&](std::string_view name, const char* type, auto number) {
    if (name.empty()) return;
    arrays += message("<DataArray type=\"", type, "\" Name=\"", xml_text(name),
                      R"(" NumberOfTuples="1" format="ascii">)", number, "</DataArray>\n");
  };
  add(note, "Int32", 1);
  for (const auto& [name, value] : unknowns) add(name, "Float64", value);
  for (const Group& region : regions) add(region.name, "Int32", region.number);
  if (!arrays.empty()) file.write("<FieldData>\n", arrays, "</FieldData>\n");
}

/// For each cell piece the number of the smallest region that holds it, or 0.
inline std::vector<std::int32_t> region_numbers(const Labels& labels) {
  std::vector<std::int32_t> numbers(labels.cell_piece_count, 0);
  std::vector<std::size_t> sizes(labels.cell_piece_count, SIZE_MAX);
  for (const Group& region : labels.regions) {
    for (const Index piece : region.pieces) {
      if (region.pieces.size() >= sizes[piece]) continue;
      sizes[piece] = region.pieces.size();
      numbers[piece] = region.number;
    }
  }
  return numbers;
}

template <int Dim>
void write_vtu_grid(OutputFile& file, const NodalGrid<Dim>& grid, std::size_t cells) {
  constexpr std::uint8_t simplex_type = Dim == 1 ? 3 : 5;     // VTK_LINE, VTK_TRIANGLE
  constexpr std::uint8_t lagrange_type = Dim == 1 ? 68 : 69;  // VTK_LAGRANGE_CURVE, VTK_LAGRANGE_TRIANGLE
  const std::uint8_t type = grid.order == 1 ? simplex_type : lagrange_type;
  const std::size_t nodes = grid.cells.size() / cells;
  file.write("<Points>\n");
  write_vtu_array(file, R"(type="Float64" Name="Points" NumberOfComponents="3")", 3 * grid.points.size(),
                  [&](std::size_t i) { return i % 3 < Dim ? grid.points[i / 3][i % 3] : 0.0; });
  file.write("</Points>\n<Cells>\n");
  write_vtu_array(file, R"(type="Int32" Name="connectivity")", grid.cells.size(),
                  [&](std::size_t i) { return grid.cells[i]; });
  write_vtu_array(file, R"(type="Int32" Name="offsets")", cells,
                  [&](std::size_t c) { return static_cast<std::int32_t>(nodes * (c + 1)); });
  write_vtu_array(file, R"(type="UInt8" Name="types")", cells, [&](std::size_t) { return type; });
  file.write("</Cells>\n");
}

}  // namespace detail

template <int Dim>
requires Dimension<Dim>
void write_vtu(const std::filesystem::path& path, const Fields<Dim>& fields, std::string_view note) {
  const Mesh<Dim>& mesh = fields.first().mesh();
  const detail::NodalGrid<Dim> grid(fields);
  const auto name = [&](std::size_t field) { return detail::xml_text(fields.solutions()[field].first); };
  detail::OutputFile file(path);
  file.write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
             R"(<VTKFile type="UnstructuredGrid" version="1.0" header_type="UInt64" byte_order=")",
             std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian", "\">\n<UnstructuredGrid>\n");
  detail::write_vtu_field_data(file, fields.unknowns(), mesh.regions(), note);
  file.write("<Piece NumberOfPoints=\"", grid.size(), "\" NumberOfCells=\"", mesh.cell_count(), "\">\n");
  detail::write_vtu_grid(file, grid, mesh.cells().size());
  file.write("<PointData Scalars=\"", name(0), "\">\n");
  for (std::size_t field = 0; field < grid.values.size(); ++field) {
    detail::write_vtu_array(file, R"(type="Float64" Name=")" + name(field) + '"', grid.points.size(),
                            [&](std::size_t i) { return grid.values[field][i]; });
  }
  file.write("</PointData>\n<CellData>\n");
  const std::vector<std::int32_t> numbers = detail::region_numbers(mesh.data().labels);
  detail::write_vtu_array(file, R"(type="Int32" Name="region")", mesh.cells().size(),
                          [&](std::size_t c) { return numbers[mesh.cell_pieces()[c]]; });
  file.write("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  file.commit();
}

template <int Dim>
requires Dimension<Dim>
void write_vtu(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note) {
  write_vtu(path, Fields<Dim>(solution), note);
}

}  // namespace ptcfem
