// benchmark_driver sine-gordon 1e-7 --vertices=1e5
// benchmark_driver ring 1e-4 --relative=1e-6 --degree=best
// One timed solve of a benchmark problem, reported as JSON.
#include <sys/resource.h>

#include <Eigen/SparseLU>
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <ctime>
#include <fstream>
#include <iostream>
#include <map>
#include <string>
#include <vector>
#ifdef HAVE_UMFPACK
#include <Eigen/UmfPackSupport>
#endif

#include "problems.hpp"

namespace {

constexpr const char* usage = R"(usage: benchmark_driver sine-gordon|ginzburg-landau|ring EPS [--NAME=VALUE...]
  --vertices=N    the limit on a field's unknowns (1e7); without a tolerance the run goes on to it
  --relative=E    the relative tolerance (0)
  --degree=P      1 to 10, or best (1)
  --method=NAME   default, isotropic or paper
  --threads=N     (1)
  --radius=R      where the ring starts (0.5)
  --angle=A       turn the square about the origin, in radians (0); the samples are turned back
  --fields=N      state sine-gordon as a System of N coupled copies
  --solver=NAME   sparse-lu or umfpack, in place of the multifrontal solver of a System
  --samples=FILE  write the solution for judge.py)";

using Flags = std::map<std::string, std::string>;
using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

Flags read_flags(int argc, char** argv) {
  if (argc < 4) throw std::invalid_argument(usage);
  Flags flags = {{"--vertices", "1e7"}, {"--relative", "0"}, {"--degree", "1"}, {"--method", "default"},
                 {"--threads", "1"},    {"--radius", "0.5"}, {"--fields", "0"}, {"--solver", ""},
                 {"--samples", ""},     {"--angle", "0"}};
  for (int i = 3; i < argc; ++i) {
    const std::string word = argv[i];
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos || !flags.contains(word.substr(0, equals))) throw std::invalid_argument(usage);
    flags[word.substr(0, equals)] = word.substr(equals + 1);
  }
  return flags;
}

/// Each copy is drawn towards the next, and so all have the solution of sine-gordon.
ptcfem::System<2> coupled_copies(double eps, int count) {
  ptcfem::System system(ptcfem::rectangle({0, 0}, {1, 1}));
  std::vector<ptcfem::Variable> fields(count);
  for (int i = 0; i < count; ++i) fields[i] = system.field("u" + std::to_string(i));
  for (int i = 0; i < count; ++i) {
    const auto f = [u = fields[i], next = fields[(i + 1) % count]](auto at) {
      return 1 - at(u) - sin(at(u)) + (at(next) - at(u)) / 2;
    };
    system.equation(fields[i], eps, f).initial_guess(0.5);
  }
  return system;
}

/// What with_solver does to a System, without compiling the linear elements again for each solver.
ptcfem::Result<2> solve_with(const std::string& solver, const ptcfem::System<2>& system,
                             const ptcfem::Options& options) {
  using Matrix = Eigen::SparseMatrix<double>;
  auto data = system.data();
  if (solver == "sparse-lu") data.make_solver = ptcfem::SolverAdapter<Eigen::SparseLU<Matrix>>().assembled();
#ifdef HAVE_UMFPACK
  if (solver == "umfpack") data.make_solver = ptcfem::SolverAdapter<Eigen::UmfPackLU<Matrix>>().assembled();
#endif
  if (!data.make_solver) throw std::invalid_argument("this build has no solver \"" + solver + '"');
  return ptcfem::detail::solve_at_any_degree(ptcfem::detail::solve_system<2>, data, options, nullptr,
                                             ptcfem::default_method());
}

ptcfem::Result<2> solve(const std::string& name, double eps, const Flags& flags) {
  const ptcfem::Options options = {
      .relative_tolerance = std::stod(flags.at("--relative")),
      .max_vertices = static_cast<ptcfem::Index>(std::min(std::stod(flags.at("--vertices")), 2e9)),
      .threads = std::stoi(flags.at("--threads")),
      .degree = flags.at("--degree") == "best" ? ptcfem::best_degree : std::stoi(flags.at("--degree"))};
  if (const int fields = std::stoi(flags.at("--fields")); fields > 0 && name == "sine-gordon") {
    const ptcfem::System<2> system = coupled_copies(eps, fields);
    const std::string& solver = flags.at("--solver");
    return solver.empty() ? ptcfem::solve(system, options) : solve_with(solver, system, options);
  }
  if (flags.at("--fields") != "0" || !flags.at("--solver").empty()) throw std::invalid_argument(usage);
  const ptcfem::Problem<2> problem = name == "ring" ? benchmark::ring(eps, std::stod(flags.at("--radius")))
                                                    : benchmark::problem(name, eps, std::stod(flags.at("--angle")));
  if (flags.at("--method") == "default") return ptcfem::solve(problem, options);
  if (flags.at("--method") == "isotropic") return ptcfem::solve(problem, options, ptcfem::isotropic_method());
  if (flags.at("--method") == "paper") return ptcfem::solve(problem, options, ptcfem::paper_method());
  throw std::invalid_argument(usage);
}

/// On Linux, getrusage would count the memory of the process that started this one.
double peak_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kilobytes = 0; word == "VmHWM:" && status >> kilobytes) return 1024 * kilobytes;
  }
  rusage resources{};
  getrusage(RUSAGE_SELF, &resources);
  return static_cast<double>(resources.ru_maxrss);  // bytes on macOS
}

/// The cells of these problems are straight.
void write_samples(const std::string& path, const ptcfem::Solution<2>& solution, double angle) {
  namespace detail = ptcfem::detail;
  const detail::Rule<2> rule = detail::gauss_rule<2>(solution.degree() + 2);
  std::array<std::vector<double>, 6> arrays;
  for (ptcfem::Index c = 0; c < solution.mesh().cell_count(); ++c) {
    const detail::Simplex<2> cell(solution.mesh(), c);
    for (const auto& [barycentric, weight] : rule) {
      const ptcfem::Point<2> x = detail::interpolate(cell.corners, barycentric);
      const ptcfem::Point<2> gradient = benchmark::turned(solution.gradient(x), -angle);
      const ptcfem::Point<2> upright = benchmark::turned(x, -angle);
      const std::array sample = {upright[0], upright[1], weight * cell.measure, solution(x), gradient[0], gradient[1]};
      for (std::size_t k = 0; k < sample.size(); ++k) arrays[k].push_back(sample[k]);
    }
  }
  std::ofstream file(path, std::ios::binary);
  for (const std::vector<double>& array : arrays) {
    const std::uint64_t length = array.size();
    file.write(reinterpret_cast<const char*>(&length), sizeof(length));
    file.write(reinterpret_cast<const char*>(array.data()), static_cast<std::streamsize>(length * sizeof(double)));
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

void run(const Flags& flags, const std::string& name, double eps) {
  const auto start = Clock::now();
  const std::clock_t ticks = std::clock();
  const ptcfem::Result<2> result = solve(name, eps, flags);
  const double processor_seconds = static_cast<double>(std::clock() - ticks) / CLOCKS_PER_SEC;
  const double seconds = seconds_since(start);

  const ptcfem::Solution<2> solution = result.last_iterate();
  const ptcfem::Timings timings = result.timings();
  std::string report = R"({"status": ")" + to_string(result.status()) + '"';
  const auto add = [&](const char* key, auto value) { report += ptcfem::detail::message(", \"", key, "\": ", value); };
  add("degree", solution.degree());
  add("unknowns", solution.unknown_count());
  add("steps", result.history().size());
  add("estimate_of_error", result.estimate());
  add("seconds", seconds);
  add("processor_seconds", processor_seconds);
  add("assembly", timings.assembly);
  add("solve", timings.solve);
  add("estimate", timings.estimate);
  add("adapt", timings.adapt);
  add("peak_bytes", peak_bytes());
  if (!flags.at("--samples").empty()) write_samples(flags.at("--samples"), solution, std::stod(flags.at("--angle")));
  std::cout << report << "}\n";
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const Flags flags = read_flags(argc, argv);
    run(flags, argv[1], std::stod(argv[2]));
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
