#pragma once

// Rate laws with poles and roots, solved with no bounds given, beside the limit of uₜ = Δu + f. That limit comes from a
// time integration which shares nothing with the library.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "ptcfem/ptcfem.hpp"

namespace benchmark {

/// f = rate·(1 + slant·r²)·(supply/u² − uptake(u)) in a slab or a disk of radius 1, with u = 1 on the wall and at t =
/// 0.
struct RateLaw {
  static constexpr std::array names{"Michaelis-Menten", "Haldane", "Hill", "Langmuir-Hinshelwood", "-1/u^2", "+1/u^2"};

  explicit RateLaw(unsigned seed) : kind(seed % names.size()) {
    std::mt19937 engine(seed * 2654435761U + 1);
    const auto uniform = [&] { return static_cast<double>(engine()) * 0x1p-32; };
    rate = std::pow(10, 4 * uniform() - (kind < 4 ? 0 : kind == 4 ? 3 : 2));
    half = std::pow(10, -4 * uniform());
    inhibition = std::pow(10, 2 - 4 * uniform());
    power = std::array{0.5, 1.5, 2.0, 2.7, 3.0, 4.0}[engine() % 6];
    slant = engine() % 2 == 0 ? 0 : 1;
  }

  template <class Number>
  [[nodiscard]] Number uptake(Number u) const {
    using std::pow;
    if (kind == 0) return u / (half + u);
    if (kind == 1) return u / (half + u + u * u / inhibition);
    if (kind == 2) return pow(u, power) / (std::pow(half, power) + pow(u, power));
    if (kind == 3) return u / ((half + u) * (half + u));
    return kind == 4 ? 1 / (u * u) : Number(1 / half);
  }
  [[nodiscard]] double supply() const { return kind == 5 ? 1 : 0; }

  template <int Dim>
  [[nodiscard]] ptcfem::Problem<Dim> problem(const ptcfem::Mesh<Dim>& mesh) const {
    const auto f = [*this](ptcfem::Dual u) { return rate * (kind == 5 ? 1 / (u * u) - uptake(u) : -uptake(u)); };
    const auto slanted = [f](const ptcfem::Point<Dim>& x, ptcfem::Dual u) { return (1 + x.squaredNorm()) * f(u); };
    auto stated = slant == 0 ? ptcfem::Problem(mesh, 1, f) : ptcfem::Problem(mesh, 1, slanted);
    return stated.dirichlet(1).initial_guess(1);
  }

  std::size_t kind;
  double rate, half, inhibition, power, slant;
};

/// Finite volumes in the radius, graded towards the wall, and Euler steps that take the uptake along its tangent, or
/// along its chord from 0 where that is steeper. They keep u positive at any step size. Nothing if u falls into the
/// pole of −1/u².
class TimeIntegration {
 public:
  static constexpr int count = 4000;
  static double radius(double i) { return 1 - std::pow(1 - i / count, 3); }

  static std::optional<std::vector<double>> limit(const RateLaw& law, int dimension, std::vector<double> u) {
    std::vector<double> volume(count);
    std::vector<double> link(count);  // between i and i + 1
    for (int i = 0; i < count; ++i) {
      volume[i] =
          (std::pow(radius(i + 0.5), dimension) - std::pow(radius(std::max(i - 0.5, 0.0)), dimension)) / dimension;
      link[i] = std::pow(radius(i + 0.5), dimension - 1) / (radius(i + 1) - radius(i));
    }
    std::vector<double> gain(count);
    std::vector<double> offset(count);
    double dt = 1e-3 * law.half / law.rate;
    for (int step = 0;; ++step) {
      if (step == 20'000) throw std::runtime_error("the time integration has not settled");
      for (int i = 0; i < count; ++i) {  // Thomas's algorithm: uᵢ = gainᵢ·uᵢ₊₁ + offsetᵢ
        const double rate = law.rate * (1 + law.slant * radius(i) * radius(i));
        const double supplied = rate * law.supply() / (u[i] * u[i]);
        const double left = i == 0 ? 0 : link[i - 1];
        const double uptake = rate * law.uptake(u[i]);
        const double slope = std::max(uptake, 1e6 * (rate * law.uptake(1.000001 * u[i]) - uptake)) / u[i];
        const double pivot =
            volume[i] * (1 / dt + slope + 2 * supplied / u[i]) + link[i] + (i == 0 ? 0 : left * (1 - gain[i - 1]));
        gain[i] = link[i] / pivot;
        offset[i] = (volume[i] * (u[i] / dt + std::max(slope * u[i] - uptake, 0.0) + 3 * supplied) +
                     (i == 0 ? 0 : left * offset[i - 1])) /
                    pivot;
      }
      double change = 0;
      for (int i = count - 1; i >= 0; --i) {
        const double next = std::max(gain[i] * u[i + 1] + offset[i], 1e-30);
        change = std::max(change, std::abs(next - u[i]));
        u[i] = next;
      }
      if (law.kind == 4 && u[0] < 1e-3) return std::nullopt;
      if (dt >= 1 && change < 1e-7 * (1 - u[0])) break;
      dt = std::min(dt * (change < 0.01 ? 1.2 : 0.8), 1.0);
    }
    return u;
  }
};

struct RateLawReport {
  enum class Verdict { limit, none, other_stable_state, wrong };
  Verdict verdict;
  ptcfem::Status status;
  double misfit;  // the largest along a radius, over the range of u
  double seconds;
  std::size_t steps;
};

template <int Dim>
RateLawReport judge(const RateLaw& law, const ptcfem::Mesh<Dim>& mesh, double tolerance) {
  using Verdict = RateLawReport::Verdict;
  const auto result = ptcfem::solve(law.problem(mesh), {.relative_tolerance = tolerance});
  RateLawReport report{Verdict::wrong, result.status(), 0, result.timings().total(), result.history().size()};
  const auto limit = TimeIntegration::limit(law, Dim, std::vector(TimeIntegration::count + 1, 1.0));
  if (!limit && result.status() == ptcfem::Status::no_steady_state) report.verdict = Verdict::none;
  if (!limit || !result.converged()) return report;

  std::vector<double> found(limit->size(), 1.0);
  for (int i = 0; i < TimeIntegration::count; ++i)
    found[i] = result.solution()(ptcfem::Point<Dim>(TimeIntegration::radius(i) * ptcfem::Point<Dim>::Unit(0)));
  const auto fits = [&](const std::vector<double>& right) {
    report.misfit = 0;
    for (std::size_t i = 0; i < found.size(); ++i)
      report.misfit = std::max(report.misfit, std::abs(found[i] - right[i]) / (1 - right[0]));
    return report.misfit <= tolerance;
  };
  std::vector<double> start = found;
  for (double& value : start) value = std::max(value, 1e-30);
  if (fits(*limit)) {
    report.verdict = Verdict::limit;
  } else if (const auto other = TimeIntegration::limit(law, Dim, start); other && fits(*other)) {
    report.verdict = Verdict::other_stable_state;
  }
  return report;
}

inline RateLawReport judge_in_slab(const RateLaw& law) { return judge(law, ptcfem::interval(-1, 1), 3e-3); }
inline RateLawReport judge_in_disk(const RateLaw& law) { return judge(law, ptcfem::disk({0, 0}, 1), 3e-2); }

}  // namespace benchmark
