#pragma once

// The three benchmark problems and the true error of a solution to them: problems.py and judge.py in C++.

#include <Eigen/Geometry>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <stdexcept>
#include <string>

#include "ptcfem/ptcfem.hpp"

namespace benchmark {

inline double tilt(const ptcfem::Point<2>& x) { return (x.squaredNorm() - 0.25) / 2; }

/// On (0, 1)², with u = 0 on the boundary.
inline ptcfem::Problem<2> sine_gordon(double eps, const ptcfem::Mesh<2>& mesh = ptcfem::rectangle({0, 0}, {1, 1})) {
  ptcfem::Problem problem(mesh, eps, [](auto u) { return 1 - u - sin(u); });
  problem.initial_guess(0.5);
  return problem;
}

/// On (−1, 1)², with u = 0 on the boundary: the positive solution.
inline ptcfem::Problem<2> ginzburg_landau(double eps,
                                          const ptcfem::Mesh<2>& mesh = ptcfem::rectangle({-1, -1}, {1, 1})) {
  ptcfem::Problem problem(mesh, eps, [](auto u) { return u - u * u * u; });
  problem.initial_guess(1.0);
  return problem;
}

/// On (−1, 1)², with no flux: +1 inside and −1 outside a circular layer near r = ½, which starts at `radius`.
inline ptcfem::Problem<2> ring(double eps, double radius = 0.5,
                               const ptcfem::Mesh<2>& mesh = ptcfem::rectangle({-1, -1}, {1, 1})) {
  ptcfem::Problem problem(mesh, eps, [](const ptcfem::Point<2>& x, auto u) { return (1 - u * u) * (u - tilt(x)); });
  problem.neumann(0.0);
  problem.initial_guess([radius](const ptcfem::Point<2>& x) { return x.norm() < radius ? 1.0 : -1.0; });
  return problem;
}

inline ptcfem::Point<2> turned(const ptcfem::Point<2>& x, double angle) { return Eigen::Rotation2Dd(angle) * x; }

/// (low, 1)², turned about the origin.
inline ptcfem::Mesh<2> square(double low, double angle) {
  if (angle == 0) return ptcfem::rectangle({low, low}, {1, 1});
  return ptcfem::polygon(
      {turned({low, low}, angle), turned({1, low}, angle), turned({1, 1}, angle), turned({low, 1}, angle)});
}

inline ptcfem::Problem<2> problem(const std::string& name, double eps, double angle = 0) {
  if (name == "sine-gordon") return sine_gordon(eps, square(0, angle));
  if (name == "ginzburg-landau") return ginzburg_landau(eps, square(-1, angle));
  if (name == "ring") return ring(eps);
  throw std::invalid_argument("there is no problem \"" + name + "\"; use sine-gordon, ginzburg-landau or ring");
}

/// The minimum of G(u) = ∫ ε/2·|∇u|² + W(x, u), where ∂W/∂u = −f, from reference.tsv beside this file.
inline double reference_energy(const std::string& name, double eps) {
  const auto path = std::filesystem::path(__FILE__).replace_filename("reference.tsv");
  std::ifstream table(path);
  std::string row_name;
  double row_eps = 0;
  double energy = 0;
  while (table.ignore(std::numeric_limits<std::streamsize>::max(), '\n') >> row_name >> row_eps >> energy) {
    if (row_name == name && std::abs(row_eps / eps - 1) < 1e-9) return energy;
  }
  throw std::invalid_argument(ptcfem::detail::message(path.string(), " has no ", name, " at eps = ", eps));
}

/// G(u) for the potential W, by a 5 × 5 Gauss rule collapsed onto each triangle.
template <class Potential>
long double energy(const ptcfem::Solution<2>& solution, double eps, const Potential& potential) {
  constexpr std::array nodes = {0.046910077030668004, 0.23076534494715845, 0.5, 0.7692346550528415, 0.953089922969332};
  constexpr std::array weights = {0.11846344252809454, 0.23931433524968324, 64.0 / 225, 0.23931433524968324,
                                  0.11846344252809454};
  const auto& x = solution.mesh().vertices();
  const auto& u = solution.values();
  long double total = 0;
  for (const auto& [a, b, c] : solution.mesh().cells()) {
    const ptcfem::Point<2> ab = x[b] - x[a];
    const ptcfem::Point<2> ac = x[c] - x[a];
    const double twice_area = std::abs(ab[0] * ac[1] - ab[1] * ac[0]);
    double sum = eps / 4 * ((u[b] - u[a]) * ac - (u[c] - u[a]) * ab).squaredNorm() / twice_area;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        const double s = nodes[i];
        const double t = nodes[j] * (1 - s);
        sum += weights[i] * weights[j] * (1 - s) * twice_area *
               potential(x[a] + s * ab + t * ac, u[a] + s * (u[b] - u[a]) + t * (u[c] - u[a]));
      }
    }
    total += sum;
  }
  return total;
}

/// √(2·(G(u_h) − G(u))), which to leading order is the energy norm of the error.
inline double true_error(const std::string& name, double eps, const ptcfem::Solution<2>& solution) {
  const bool sine = name == "sine-gordon";
  const bool tilted = name == "ring";
  const auto potential = [&](const ptcfem::Point<2>& x, double u) {
    constexpr double bulk = 0.5109734293885692;  // the zero of 1 − u − sin u
    if (sine) return 2 * std::sin((u + bulk) / 2) * std::sin((u - bulk) / 2) + (u - bulk) * ((u + bulk) / 2 - 1);
    return (1 - u * u) * (1 - u * u) / 4 + (tilted ? tilt(x) * (u + 1) * (u + 1) * (2 - u) / 3 : 0);
  };
  const double minimum = reference_energy(name, eps);
  const auto excess = static_cast<double>(energy(solution, eps, potential) - minimum);
  if (excess < -1e-12 * std::abs(minimum)) throw std::runtime_error("the energy is below the minimum");
  return std::sqrt(2 * std::max(excess, 0.0));
}

}  // namespace benchmark
