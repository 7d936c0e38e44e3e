// benchmark_driver sine-gordon 1e-7 --vertices=1e5
// benchmark_driver ring 1e-4 --tolerance=1.7e-3 --judge=1
// One timed solve of a benchmark problem, reported as JSON.
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <map>
#include <string>

#include "problems.hpp"

namespace {

constexpr const char* usage = R"(usage: benchmark_driver sine-gordon|ginzburg-landau|ring EPS [--NAME=VALUE...]
  --vertices=N    the vertex limit (1e7); without a tolerance the run goes on to it
  --tolerance=E   the absolute tolerance (0)
  --method=NAME   default, isotropic or paper
  --threads=N     (1)
  --out=FILE.vtu  write the solution
  --judge=1       add the true error
  --product=1     add the time of a matrix-vector product on the final mesh)";

using Flags = std::map<std::string, std::string>;
using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

Flags read_flags(int argc, char** argv) {
  if (argc < 4) throw std::invalid_argument(usage);
  Flags flags = {{"--vertices", "1e7"}, {"--tolerance", "0"}, {"--method", "default"}, {"--threads", "1"},
                 {"--out", ""},         {"--judge", "0"},     {"--product", "0"}};
  for (int i = 3; i < argc; ++i) {
    const std::string word = argv[i];
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos || !flags.contains(word.substr(0, equals))) throw std::invalid_argument(usage);
    flags[word.substr(0, equals)] = word.substr(equals + 1);
  }
  return flags;
}

ptcfem::Result<2> solve(const ptcfem::Problem<2>& problem, const Flags& flags) {
  const ptcfem::Options options = {
      .relative_tolerance = 0,
      .absolute_tolerance = std::stod(flags.at("--tolerance")),
      .max_vertices = static_cast<ptcfem::Index>(std::min(std::stod(flags.at("--vertices")), 2e9)),
      .threads = std::stoi(flags.at("--threads"))};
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

/// The median time of the solver's product, on one thread, with a matrix of this mesh's pattern.
double product_seconds(const ptcfem::Solution<2>& solution) {
  const auto graph = ptcfem::detail::Topology<2>(solution.mesh()).graph;
  const ptcfem::SymmetricMatrix matrix{graph, Eigen::VectorXd::Constant(graph->vertex_count(), 6),
                                       Eigen::VectorXd::Constant(graph->edge_count(), -1),
                                       std::vector<std::uint8_t>(graph->vertex_count())};
  const ptcfem::detail::ThreadScope threads(1);
  const ptcfem::detail::EntrySchedule schedule(*graph);
  Eigen::VectorXd product(graph->vertex_count());
  std::array<double, 21> seconds{};
  for (double& one : seconds) {
    const auto start = Clock::now();
    ptcfem::detail::multiply(schedule, matrix, solution.values(), product);
    one = seconds_since(start);
  }
  if (!product.allFinite()) throw std::runtime_error("the product is not finite");
  std::sort(seconds.begin(), seconds.end());
  return seconds[seconds.size() / 2];
}

void run(const Flags& flags, const std::string& name, double eps) {
  const auto start = Clock::now();
  const ptcfem::Result<2> result = solve(benchmark::problem(name, eps), flags);
  const double seconds = seconds_since(start);

  const ptcfem::Solution<2>& solution = result.solution();
  const ptcfem::Timings timings = result.timings();
  std::string report = R"({"status": ")" + to_string(result.status()) + '"';
  const auto add = [&](const char* key, auto value) { report += ptcfem::detail::message(", \"", key, "\": ", value); };
  add("vertices", solution.mesh().vertex_count());
  add("steps", result.history().size());
  add("error_estimate", result.estimate());
  add("seconds", seconds);
  add("assembly", timings.assembly);
  add("solve", timings.solve);
  add("estimate", timings.estimate);
  add("adapt", timings.adapt);
  add("peak_bytes", peak_bytes());
  if (flags.at("--judge") != "0") add("error", benchmark::true_error(name, eps, solution));
  if (flags.at("--product") != "0") add("product_seconds", product_seconds(solution));
  if (!flags.at("--out").empty()) ptcfem::write_vtu(flags.at("--out"), solution);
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
