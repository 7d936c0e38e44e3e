#pragma once

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <random>
#include <stdexcept>
#include <string>

#include "ptcfem/fem/solution.hpp"

namespace io_test {

inline std::string contents(const std::filesystem::path& path) {
  std::string text(std::filesystem::file_size(path), '\0');
  std::ifstream(path, std::ios::binary).read(text.data(), static_cast<std::streamsize>(text.size()));
  return text;
}

/// A folder that vanishes with the test.
class Scratch {
 public:
  Scratch() {
    do {
      folder_ = std::filesystem::temp_directory_path() / ("ptcfem-test-" + std::to_string(std::random_device()()));
    } while (!std::filesystem::create_directory(folder_));
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::filesystem::remove_all(folder_); }

  std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }

  std::filesystem::path write(const std::string& name, const std::string& text) const {
    std::ofstream(folder_ / name, std::ios::binary) << text;
    return folder_ / name;
  }

  [[nodiscard]] auto file_count() const { return std::distance(std::filesystem::directory_iterator(folder_), {}); }

  /// Whether a shell command succeeds in the folder.
  [[nodiscard]] bool run(const std::string& command) const {
    return std::system(("cd '" + folder_.string() + "' && (" + command + ") > log 2>&1").c_str()) == 0;
  }

  /// Reports the test as skipped if the probe for another program fails.
  [[nodiscard]] bool lacks(const std::string& probe) const {
    if (run(probe)) return false;
    std::cout << "SKIPPED: this needs the command `" << probe << "` to work\n";
    return true;
  }

 private:
  std::filesystem::path folder_;
};

/// The text with every `from`, of which there must be one, replaced.
inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  if (text.find(from) == std::string::npos) throw std::logic_error("the text has no " + from);
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

template <int Dim, class Function>
ptcfem::Solution<Dim> interpolant(const ptcfem::Mesh<Dim>& mesh, const Function& function, double radial_power = 0) {
  Eigen::VectorXd values(mesh.vertex_count());
  for (ptcfem::Index v = 0; v < mesh.vertex_count(); ++v) values[v] = function(mesh.vertices()[v]);
  return {mesh, values, radial_power};
}

}  // namespace io_test
