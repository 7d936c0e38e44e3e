// Time and peak memory for reading a mesh of 10^5 and of 10^6 vertices, in each format.
//   benchmark_reading [FOLDER]     the folder takes 300 MB for a while; by default the temporary one

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <ptcfem/ptcfem.hpp>
#include <stdexcept>
#include <string>

namespace {

namespace fs = std::filesystem;

struct Cost {
  double seconds = 0;
  double megabytes = 0;
};

/// Peak memory belongs to a process, so each job gets its own.
template <class Job>
Cost cost_of(const Job& job) {
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    job();
    _exit(0);
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0) throw std::runtime_error("a job failed");
  const auto seconds = [](timeval time) { return static_cast<double>(time.tv_sec * 1000000 + time.tv_usec) / 1e6; };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime), static_cast<double>(usage.ru_maxrss) * 1024 / 1e6};
}

void write_files(const fs::path& folder, int columns) {
  const ptcfem::Mesh<2> mesh = ptcfem::rectangle({0, 0}, {1, 1}, columns);
  ptcfem::save(folder / "saved.msh", ptcfem::Solution<2>(mesh, Eigen::VectorXd::Ones(mesh.vertex_count())));

  using File = ptcfem::detail::OutputFile;
  File gmsh(folder / "gmsh22.msh");
  File freefem(folder / "freefem.msh");
  File medit(folder / "medit.mesh");
  File node(folder / "triangle.node");
  File ele(folder / "triangle.ele");
  gmsh.write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n", mesh.vertex_count(), "\n");
  freefem.write(mesh.vertex_count(), " ", mesh.cell_count(), " 0\n");
  medit.write("MeshVersionFormatted 2\nDimension 2\nVertices\n", mesh.vertex_count(), "\n");
  node.write(mesh.vertex_count(), " 2 0 1\n");
  int number = 0;
  for (const ptcfem::Point<2>& vertex : mesh.vertices()) {
    ++number;
    for (File* file : {&gmsh, &node}) file->write(number, " ");
    for (File* file : {&gmsh, &freefem, &medit, &node}) file->write(vertex[0], " ", vertex[1], " 0\n");
  }
  gmsh.write("$EndNodes\n$Elements\n", mesh.cell_count(), "\n");
  medit.write("Triangles\n", mesh.cell_count(), "\n");
  ele.write(mesh.cell_count(), " 3 0\n");
  number = 0;
  for (const auto& [a, b, c] : mesh.cells()) {
    const std::string corners = ptcfem::detail::message(a + 1, " ", b + 1, " ", c + 1);
    gmsh.write(++number, " 2 2 1 1 ", corners, "\n");
    ele.write(number, " ", corners, "\n");
    for (File* file : {&freefem, &medit}) file->write(corners, " 1\n");
  }
  gmsh.write("$EndElements\n");
  for (File* file : {&gmsh, &freefem, &medit, &node, &ele}) file->commit();
}

Cost best_of_three(const fs::path& path) {
  Cost best{1e300, 0};
  for (int run = 0; run < 3; ++run) {
    const Cost cost = cost_of([&] { ptcfem::read_mesh<2>(path); });
    best = {std::min(best.seconds, cost.seconds), cost.megabytes};
  }
  return best;
}

}  // namespace

int main(int argc, char** argv) {
  const fs::path folder =
      (argc > 1 ? fs::path(argv[1]) : fs::temp_directory_path()) / ("ptcfem-reading-" + std::to_string(getpid()));
  const std::array names{"gmsh22.msh", "saved.msh", "freefem.msh", "medit.mesh", "triangle.node"};
  const std::array columns{223, 707};  // 99,905 and 1,001,113 vertices
  std::array<std::array<Cost, 2>, names.size()> costs;
  fs::create_directory(folder);
  for (std::size_t size = 0; size < columns.size(); ++size) {
    cost_of([&] { write_files(folder, columns[size]); });
    for (std::size_t i = 0; i < names.size(); ++i) costs[i][size] = best_of_three(folder / names[i]);
  }
  fs::remove_all(folder);

  std::puts(
      "| file | CPU s, 10^5 | CPU s, 10^6 | ratio | MB, 10^5 | MB, 10^6 | ratio |\n| --- | --- | --- | --- | --- | --- "
      "| --- |");
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto [small, large] = costs[i];
    std::printf("| %s | %.3f | %.3f | %.1f | %.0f | %.0f | %.1f |\n", names[i], small.seconds, large.seconds,
                large.seconds / small.seconds, small.megabytes, large.megabytes, large.megabytes / small.megabytes);
  }
}
