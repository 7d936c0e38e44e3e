#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "ptcfem/fem/solution.hpp"
#include "ptcfem/io/escape.hpp"
#include "ptcfem/io/output_file.hpp"

namespace ptcfem {
namespace detail {

/// One binary DataArray of a VTU file: the number of bytes and then the bytes, in base64.
class VtuArray {
 public:
  VtuArray(OutputFile& file, std::string_view attributes, std::uint64_t bytes) : file_(&file) {
    file.write("<DataArray ", attributes, " format=\"binary\">\n");
    add(bytes);
  }

  /// Appends a number of 1, 4 or 8 bytes.
  template <class Number>
  void add(Number number) {
    std::memcpy(block_.data() + used_, &number, sizeof number);
    used_ += sizeof number;
    if (used_ == block_.size()) encode();
  }

  void close() {
    encode();
    file_->write("\n</DataArray>\n");
  }

 private:
  void encode() {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::size_t padding = 0;
    for (; used_ % 3 != 0; ++padding) block_[used_++] = 0;
    std::array<char, block_bytes / 3 * 4> text{};
    std::size_t length = 0;
    for (std::size_t i = 0; i < used_; i += 3) {
      const auto bits = static_cast<unsigned>(block_[i] << 16 | block_[i + 1] << 8 | block_[i + 2]);
      for (const unsigned shift : {18U, 12U, 6U, 0U}) text[length++] = digits[bits >> shift & 63U];
    }
    file_->write(std::string_view(text.data(), length - padding), std::string_view("==", padding));
    used_ = 0;
  }

  static constexpr std::size_t block_bytes = 3072;  // whole numbers, and whole groups of three bytes
  OutputFile* file_;
  std::array<unsigned char, block_bytes> block_{};
  std::size_t used_ = 0;
};

/// Writes the array number(0), ..., number(count - 1).
template <class NumberAt>
void write_vtu_array(OutputFile& file, std::string_view attributes, std::size_t count, const NumberAt& number) {
  VtuArray array(file, attributes, count * sizeof number(0));
  for (std::size_t i = 0; i < count; ++i) array.add(number(i));
  array.close();
}

/// Field data carry texts as their names, where both ParaView and meshio show them.
inline void write_vtu_names(OutputFile& file, const std::vector<Group>& regions, std::string_view note) {
  std::string arrays;
  const auto add = [&](std::string_view name, int number) {
    if (name.empty()) return;
    arrays += message(R"(<DataArray type="Int32" Name=")", xml_text(name), R"(" NumberOfTuples="1" format="ascii">)",
                      number, "</DataArray>\n");
  };
  add(note, 1);
  for (const Group& region : regions) add(region.name, region.number);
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
void write_vtu_grid(OutputFile& file, const Mesh<Dim>& mesh) {
  constexpr std::size_t corners = Dim + 1;
  constexpr std::uint8_t vtk_type = Dim == 1 ? 3 : 5;
  const std::size_t cells = mesh.cells().size();
  file.write("<Points>\n");
  write_vtu_array(file, R"(type="Float64" Name="Points" NumberOfComponents="3")", 3 * mesh.vertices().size(),
                  [&](std::size_t i) { return i % 3 < Dim ? mesh.vertices()[i / 3][i % 3] : 0.0; });
  file.write("</Points>\n<Cells>\n");
  write_vtu_array(file, R"(type="Int32" Name="connectivity")", corners * cells,
                  [&](std::size_t i) { return mesh.cells()[i / corners][i % corners]; });
  write_vtu_array(file, R"(type="Int32" Name="offsets")", cells,
                  [&](std::size_t c) { return static_cast<std::int32_t>(corners * (c + 1)); });
  write_vtu_array(file, R"(type="UInt8" Name="types")", cells, [&](std::size_t) { return vtk_type; });
  file.write("</Cells>\n");
}

}  // namespace detail

/// Writes a file for ParaView: Float64 points, the point data `u` and the cell data `region`. A note, such as
/// "not converged", appears among its field data.
template <int Dim>
requires Dimension<Dim>
void write_vtu(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note = {}) {
  const Mesh<Dim>& mesh = solution.mesh();
  detail::OutputFile file(path);
  file.write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
             R"(<VTKFile type="UnstructuredGrid" version="1.0" header_type="UInt64" byte_order=")",
             std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian", "\">\n<UnstructuredGrid>\n");
  detail::write_vtu_names(file, mesh.regions(), note);
  file.write("<Piece NumberOfPoints=\"", mesh.vertex_count(), "\" NumberOfCells=\"", mesh.cell_count(), "\">\n");
  detail::write_vtu_grid(file, mesh);
  file.write("<PointData Scalars=\"u\">\n");
  detail::write_vtu_array(file, R"(type="Float64" Name="u")", mesh.vertices().size(),
                          [&](std::size_t v) { return solution.values()[v]; });
  file.write("</PointData>\n<CellData>\n");
  const std::vector<std::int32_t> numbers = detail::region_numbers(mesh.data().labels);
  detail::write_vtu_array(file, R"(type="Int32" Name="region")", mesh.cells().size(),
                          [&](std::size_t c) { return numbers[mesh.cell_pieces()[c]]; });
  file.write("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  file.commit();
}

}  // namespace ptcfem
