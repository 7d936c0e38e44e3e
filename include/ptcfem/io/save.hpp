#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "ptcfem/io/files.hpp"
#include "ptcfem/io/formats/gmsh_shape.hpp"
#include "ptcfem/io/formats/physical_groups.hpp"
#include "ptcfem/io/formats/write_saved_fields.hpp"
#include "ptcfem/io/output_file.hpp"
#include "ptcfem/mesh/bounding_box.hpp"

namespace ptcfem {
namespace detail {

/// The labels as a file can hold them. Without a user's projection the domain is another one, and so is its origin.
inline Labels storable(Labels labels) {
  const auto is_lost = [](const FacetPiece& piece) { return piece.project && !piece.circle; };
  if (std::any_of(labels.facet_pieces.begin(), labels.facet_pieces.end(), is_lost)) labels.origin = ~labels.origin;
  return labels;
}

/// Writes a mesh as Gmsh 4.1 text. Vertex v is node v + 1 and piece p is entity p + 1. The elements are numbered
/// from 1: the cells, then the facets, then the landmarks that are vertices.
template <int Dim>
class GmshWriter {
 public:
  GmshWriter(OutputFile& file, const MeshData<Dim>& data) : file_(&file), data_(&data), groups_(data.labels, Dim) {
    for (std::size_t c = 0; c < data.cells.size(); ++c) add(Dim, data.cell_pieces[c], data.cells[c]);
    for (const Facet<Dim>& facet : data.facets) add(Dim - 1, facet.piece, facet.vertices);
    if constexpr (Dim == 2) add_landmarks();
  }

  void write() {
    if (!groups_.names.empty()) {
      file_->write("$PhysicalNames\n", groups_.names.size(), "\n");
      for (const auto& [key, name] : groups_.names) file_->write(key.first, " ", key.second, " ", name, "\n");
      file_->write("$EndPhysicalNames\n");
    }
    write_entities();
    write_nodes();
    write_elements();
  }

 private:
  using Block = std::vector<std::array<Index, 4>>;  // an element's number, then its vertices

  template <std::size_t Count>
  void add(int dimension, Index piece, const std::array<Index, Count>& vertices) {
    std::copy(vertices.begin(), vertices.end(),
              blocks_[dimension][piece].emplace_back(std::array<Index, 4>{++count_}).begin() + 1);
  }

  void add_landmarks() {
    std::multimap<std::pair<double, double>, Index> wanted;
    const std::vector<Landmark>& landmarks = data_->labels.landmarks;
    for (Index l = 0; l < static_cast<Index>(landmarks.size()); ++l) {
      for (const Point<2>& point : landmarks[l].points) wanted.insert({{point[0], point[1]}, l});
    }
    for (Index v = 0; v < static_cast<Index>(data_->vertices.size()); ++v) {
      const auto [first, last] = wanted.equal_range({data_->vertices[v][0], data_->vertices[v][1]});
      for (auto match = first; match != last; ++match) add(0, match->second, std::array{v});
    }
  }

  void write_position(const Point<Dim>& point) { file_->write(point[0], " ", Dim == 2 ? point[Dim - 1] : 0.0, " 0"); }

  void write_box(const Block& block, int dimension) {
    BoundingBox<Dim> box;
    for (const auto& element : block) {
      for (int corner = 1; corner <= dimension + 1; ++corner) box.add(data_->vertices[element[corner]]);
    }
    write_position(box.low);
    if (dimension == 0) return;
    file_->write(" ");
    write_position(box.high);
  }

  void write_entities() {
    file_->write("$Entities\n", blocks_[0].size(), " ", blocks_[1].size(), " ", blocks_[2].size(), " 0\n");
    for (int dimension = 0; dimension <= Dim; ++dimension) {
      for (const auto& [piece, block] : blocks_[dimension]) {
        file_->write(piece + 1, " ");
        write_box(block, dimension);
        file_->write(" ", groups_.numbers[dimension][piece].size());
        for (const int number : groups_.numbers[dimension][piece]) file_->write(" ", number);
        file_->write(dimension == 0 ? "\n" : " 0\n");
      }
    }
    file_->write("$EndEntities\n");
  }

  /// One block holds all nodes, so that they keep their order.
  void write_nodes() {
    const std::size_t count = data_->vertices.size();
    file_->write("$Nodes\n1 ", count, " 1 ", count, "\n", Dim, " ", blocks_[Dim].begin()->first + 1, " 0 ", count,
                 "\n");
    for (std::size_t v = 0; v < count; ++v) file_->write(v + 1, "\n");
    for (const Point<Dim>& vertex : data_->vertices) {
      write_position(vertex);
      file_->write("\n");
    }
    file_->write("$EndNodes\n");
  }

  void write_elements() {
    file_->write("$Elements\n", blocks_[0].size() + blocks_[1].size() + blocks_[2].size(), " ", count_, " 1 ", count_,
                 "\n");
    for (int dimension = 0; dimension <= Dim; ++dimension) {
      for (const auto& [piece, block] : blocks_[dimension]) {
        file_->write(dimension, " ", piece + 1, " ", gmsh_shapes[dimension].type, " ", block.size(), "\n");
        for (const auto& element : block) {
          file_->write(element[0]);
          for (int corner = 1; corner <= dimension + 1; ++corner) file_->write(" ", element[corner] + 1);
          file_->write("\n");
        }
      }
    }
    file_->write("$EndElements\n");
  }

  OutputFile* file_;
  const MeshData<Dim>* data_;
  PhysicalGroups groups_;
  std::array<std::map<Index, Block>, 3> blocks_;  // by dimension and piece
  Index count_ = 0;
};

/// Whether version 1 of the format holds the fields, so that ptcfem 1.0 opens them.
template <int Dim>
bool fits_version_1(const Fields<Dim>& fields) {
  const auto& [name, u] = fields.solutions().front();
  return fields.solutions().size() == 1 && fields.unknowns().empty() && name == "u" && u.degree() == 1 &&
         !(u.data() && u.data()->is_curved());
}

}  // namespace detail

template <int Dim>
requires Dimension<Dim>
void save(const std::filesystem::path& path, const Fields<Dim>& fields, std::string_view note) {
  const detail::MeshData<Dim>& data = fields.first().mesh().data();
  const int version = detail::fits_version_1(fields) ? 1 : 2;
  const detail::Labels labels = version == 2 && fields.first().data() ? data.labels : detail::storable(data.labels);
  detail::OutputFile file(path);
  file.write("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n");
  if (!note.empty()) file.write("$Comments\n", detail::gmsh_string(note), "\n$EndComments\n");
  file.write("$", detail::saved_section_name, "\n", version, "\n", fields.first().radial_power(), "\n",
             detail::saved_checksum(data, labels), "\n", detail::saved_labels(labels));
  if (version == 2) detail::write_saved_fields(file, fields);
  file.write("$End", detail::saved_section_name, "\n");
  detail::GmshWriter<Dim>(file, data).write();
  for (const auto& [name, u] : fields.solutions()) {
    file.write("$NodeData\n1\n", detail::gmsh_string(name), "\n1\n0\n3\n0\n1\n", data.vertices.size(), "\n");
    for (Index v = 0; v < u.mesh().vertex_count(); ++v) file.write(v + 1, " ", u.values()[v], "\n");
    file.write("$EndNodeData\n");
  }
  file.commit();
}

template <int Dim>
requires Dimension<Dim>
void save(const std::filesystem::path& path, const Solution<Dim>& solution, std::string_view note) {
  save(path, Fields<Dim>(solution), note);
}

}  // namespace ptcfem
