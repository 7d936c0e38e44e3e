#pragma once

#include <filesystem>
#include <stdexcept>
#include <utility>

#include "ptcfem/io/files.hpp"
#include "ptcfem/io/formats/read_file.hpp"
#include "ptcfem/io/formats/restore_mesh.hpp"
#include "ptcfem/io/formats/to_mesh.hpp"
#include "ptcfem/mesh/mesh.hpp"

namespace ptcfem {

template <class>
int detail::mesh_dimension(const std::filesystem::path& path) {
  return read_file(path).mesh.dimension();
}

template <int Dim>
requires Dimension<Dim> Mesh<Dim> read_mesh(const std::filesystem::path& path) {
  detail::FileContents contents = detail::read_file(path);
  try {
    if (const auto saved = detail::restore_mesh<Dim>(contents)) return *saved;
    return detail::to_mesh<Dim>(std::move(contents.mesh));
  } catch (const std::invalid_argument& fault) {
    detail::refuse_file(path, fault.what());
  }
}

}  // namespace ptcfem
