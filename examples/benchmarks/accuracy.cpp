// True errors and estimates on the benchmark problems, as Markdown tables.
//
//   benchmark_accuracy [paper] [isotropic] [stretched] [promise] [ring] [estimators]     # by default all

#include <Eigen/Geometry>
#include <algorithm>
#include <cstdio>
#include <set>
#include <string>
#include <vector>

#include "radial_ring.hpp"

namespace {

using ptcfem::Index;
using Row = std::pair<std::string, double>;

ptcfem::Options up_to(Index vertices) { return {.relative_tolerance = 0, .max_vertices = vertices}; }
double size_of(const ptcfem::Result<2>& result) { return result.last_iterate().mesh().vertex_count(); }

void heading(const std::string& columns) {
  std::printf("\n%s\n|", columns.c_str());
  for (auto bars = std::count(columns.begin(), columns.end(), '|'); bars > 1; --bars) std::printf(" --- |");
  std::puts("");
}

void paper() {
  heading("| problem | ε | η·√n at 10⁵ | order from 2·10⁴ |");
  for (const std::string name : {"sine-gordon", "ginzburg-landau"}) {
    for (const double eps : {1e-1, 1e-3, 1e-5, 1e-7}) {
      const ptcfem::History history =
          solve(benchmark::problem(name, eps), up_to(100'000), ptcfem::paper_method()).history();
      const auto& first =
          *std::find_if(history.begin(), history.end(), [](auto& step) { return step.vertices > 20'000; });
      const auto& last = history.back();
      std::printf("| %s | %g | %.2f | %.2f |\n", name.c_str(), eps, last.discretisation * std::sqrt(last.vertices),
                  std::log(first.estimate() / last.estimate()) / std::log(1.0 * last.vertices / first.vertices));
    }
  }
}

void isotropic() {
  heading("| problem | ε | error·√n at 2·10⁵ |");
  for (const auto& [name, eps] :
       {Row("sine-gordon", 1e-3), {"sine-gordon", 1e-7}, {"ginzburg-landau", 1e-3}, {"ring", 1e-4}}) {
    const auto result = solve(benchmark::problem(name, eps), up_to(200'000), ptcfem::isotropic_method());
    std::printf("| %s | %g | %.2f |\n", name.c_str(), eps,
                benchmark::true_error(name, eps, result.solution()) * std::sqrt(size_of(result)));
  }
}

/// All three energies are the same on a square that is turned about the origin.
double error_when_turned(const std::string& name, double eps, double angle) {
  const auto upright = benchmark::problem(name, eps).mesh();
  Eigen::MatrixXd vertices(upright.vertex_count(), 2);
  Eigen::MatrixXi cells(upright.cell_count(), 3);
  for (Index v = 0; v < vertices.rows(); ++v) vertices.row(v) = Eigen::Rotation2Dd(angle) * upright.vertices()[v];
  for (Index c = 0; c < cells.rows(); ++c) cells.row(c) = Eigen::Map<const Eigen::Vector3i>(upright.cells()[c].data());
  const ptcfem::Mesh<2> mesh(vertices, cells);
  const auto problem = name == "ring"          ? benchmark::ring(eps, 0.5, mesh)
                       : name == "sine-gordon" ? benchmark::sine_gordon(eps, mesh)
                                               : benchmark::ginzburg_landau(eps, mesh);
  return benchmark::true_error(name, eps, solve(problem, up_to(10'000)).solution());
}

void stretched() {
  heading("| problem | ε | error with 10⁴ vertices | the worst of four turned squares |");
  for (const auto& [name, eps] : {Row("sine-gordon", 1),
                                  {"sine-gordon", 1e-3},
                                  {"sine-gordon", 1e-7},
                                  {"sine-gordon", 1e-9},
                                  {"ginzburg-landau", 1e-3},
                                  {"ginzburg-landau", 1e-7},
                                  {"ginzburg-landau", 1e-9},
                                  {"ring", 1e-4}}) {
    double worst = 0;
    for (const double angle : {0.01, 0.3, 0.785, 2.0}) worst = std::max(worst, error_when_turned(name, eps, angle));
    const auto result = solve(benchmark::problem(name, eps), up_to(10'000));
    std::printf("| %s | %g | %.2e | %.2e |\n", name.c_str(), eps, benchmark::true_error(name, eps, result.solution()),
                worst);
  }
}

void promise() {
  heading("| problem | ε | vertices, error/tolerance, estimate/error at 1e-1 | at 1e-2 | at 3e-3 |");
  for (const std::string name : {"sine-gordon", "ginzburg-landau", "ring"}) {
    for (int exponent = name == "ring" ? 4 : 0; exponent <= (name == "ring" ? 6 : 9); ++exponent) {
      const double eps = std::pow(10.0, -exponent);
      std::printf("| %s | %g |", name.c_str(), eps);
      for (const double tolerance : {1e-1, 1e-2, 3e-3}) {
        if (name == "ring" && tolerance < 1e-2) break;
        const auto result =
            solve(benchmark::problem(name, eps), {.relative_tolerance = tolerance, .max_vertices = 2'000'000});
        const double allowed = tolerance * std::sqrt(eps) * result.last_iterate().h1_seminorm();
        const double error = benchmark::true_error(name, eps, result.last_iterate());
        if (result.converged() && allowed > 0) {
          std::printf(" %.0f, %.2f, %.2f |", size_of(result), error / allowed, result.estimate() / error);
        } else {
          std::printf(" %s |", to_string(result.status()).c_str());
        }
      }
      std::puts("");
    }
  }
}

void ring() {
  heading("| ε | starting radius | tolerance | status | vertices | seconds | error/tolerance | estimate/error |");
  for (const double eps : {1e-4, 1e-5, 1e-6}) {
    const benchmark::RadialRing radial(eps);
    for (const double radius : {0.3, 0.5, 0.7}) {
      for (const double tolerance : {1e-1, 1e-2}) {
        const auto result =
            solve(benchmark::ring(eps, radius), {.relative_tolerance = tolerance, .max_vertices = 2'000'000});
        const double error = radial.distance(result.last_iterate());
        std::printf("| %g | %g | %g | %s | %.0f | %.1f | %.2f | %.2f |\n", eps, radius, tolerance,
                    to_string(result.status()).c_str(), size_of(result), result.history().back().seconds,
                    error / (tolerance * std::sqrt(eps) * result.last_iterate().h1_seminorm()),
                    result.estimate() / error);
      }
    }
  }
}

/// The other family for stretched cells: Kunert's residual estimator, which weighs by the smallest height h.
double weighted_residual(const std::string& name, double eps, const ptcfem::Solution<2>& u) {
  namespace detail = ptcfem::detail;
  const detail::Topology<2> topology(u.mesh());
  Eigen::VectorXd jumps = Eigen::VectorXd::Zero(topology.graph->edge_count());  // ∫ε[∇u] over each edge
  Eigen::VectorXd weights = jumps;
  Eigen::VectorXi sides = jumps.cast<int>();
  double sum = 0;
  for (Index c = 0; c < u.mesh().cell_count(); ++c) {
    const detail::Simplex<2> cell(u.mesh(), c);
    const auto values = detail::gather(u.values(), u.mesh().cells()[c]);
    const double alpha_squared = std::min(1.0, std::pow(cell.smallest_height(), 2) / eps);
    const double v = detail::mean_of(values);
    sum += alpha_squared * cell.measure * std::pow(name == "sine-gordon" ? 1 - v - std::sin(v) : v - v * v * v, 2);
    for (int i = 0; i < 3; ++i) {
      const Index edge = topology.cell_edges[c][i];
      jumps[edge] += 2 * eps * cell.measure * cell.gradient(values).dot(cell.hat_gradient(i));
      weights[edge] += std::sqrt(alpha_squared / eps) * cell.smallest_height() / (4 * cell.measure);
      ++sides[edge];
    }
  }
  for (Index e = 0; e < jumps.size(); ++e) sum += sides[e] == 2 ? weights[e] * jumps[e] * jumps[e] : 0;
  return std::sqrt(sum);
}

void estimators() {
  heading("| estimate/error on stretched meshes | least | most |");
  std::vector<double> hierarchical;
  std::vector<double> residual;
  for (const std::string name : {"sine-gordon", "ginzburg-landau"}) {
    for (const double eps : {1e-1, 1e-3, 1e-5, 1e-7, 1e-9}) {
      for (const Index vertices : {1000, 3000, 30'000}) {
        const auto result = solve(benchmark::problem(name, eps), up_to(vertices));
        const double error = benchmark::true_error(name, eps, result.solution());
        hierarchical.push_back(result.estimate() / error);
        residual.push_back(weighted_residual(name, eps, result.solution()) / error);
      }
    }
  }
  for (const auto& [family, ratios] : {std::pair("hierarchical", hierarchical), {"weighted residual", residual}}) {
    const auto [least, most] = std::minmax_element(ratios.begin(), ratios.end());
    std::printf("| %s | %.2f | %.2f |\n", family, *least, *most);
  }
}

}  // namespace

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  const std::set<std::string> wanted(argv + 1, argv + argc);
  for (const auto& [name, table] : {std::pair("paper", &paper),
                                    {"isotropic", &isotropic},
                                    {"stretched", &stretched},
                                    {"promise", &promise},
                                    {"ring", &ring},
                                    {"estimators", &estimators}}) {
    if (wanted.empty() || wanted.contains(name)) table();
  }
}
