#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/io/files.hpp"
#include "ptcfem/io/formats/restore_fields.hpp"
#include "ptcfem/io/read_mesh.hpp"

namespace ptcfem {
namespace detail {

/// The field at the corners of the cells, which become the vertices in the same order.
inline std::vector<double> vertex_values(const FileContents& contents) {
  const int dimension = contents.mesh.dimension();
  std::vector<bool> used(contents.mesh.nodes.size());
  for (const FileElement& cell : contents.mesh.elements[dimension]) {
    for (int corner = 0; corner <= dimension; ++corner) used[cell.corners[corner]] = true;
  }
  std::vector<double> values;
  for (std::size_t node = 0; node < used.size(); ++node) {
    if (used[node]) values.push_back(contents.field.at(node));
  }
  return values;
}

}  // namespace detail

template <int Dim>
requires Dimension<Dim> Fields<Dim> load_fields(const std::filesystem::path& path) {
  detail::FileContents contents = detail::read_file(path, true);
  try {
    if (contents.saved_fields) return detail::restore_fields<Dim>(contents);
    const std::vector<double> values = detail::vertex_values(contents);
    std::optional<Mesh<Dim>> mesh = detail::restore_mesh<Dim>(contents);
    if (!mesh) mesh = detail::to_mesh<Dim>(std::move(contents.mesh));
    return Fields<Dim>(Solution<Dim>(*mesh, Eigen::Map<const Eigen::VectorXd>(values.data(), mesh->vertex_count()),
                                     contents.saved ? contents.saved->radial_power : 0));
  } catch (const std::invalid_argument& fault) {
    detail::refuse_file(path, fault.what());
  }
}

template <int Dim>
requires Dimension<Dim> Solution<Dim> load(const std::filesystem::path& path) {
  const Fields<Dim> fields = load_fields<Dim>(path);
  if (fields.solutions().size() > 1) detail::refuse_file(path, "it holds several fields; read them with load_fields");
  return fields.first();
}

}  // namespace ptcfem
