#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ptcfem/estimate/quadratic_nodes.hpp"
#include "ptcfem/linear/conjugate_directions.hpp"
#include "ptcfem/linear/raw_array.hpp"

namespace ptcfem::detail {

/// The linearised problem on the edge bubbles, which complete P1 to P2, and its coupling to the hat functions.
template <int Dim>
class BubbleSystem {
 public:
  explicit BubbleSystem(const Space<Dim>& space) : conductances(space.mesh.cells().size()), space_(space) {
    assign_zero(absorption, space.graph().edge_count());
  }

  RawArray<Edges<Dim>> conductances;  // of each cell, times its mean ε
  Vector absorption;                  // −∫f′b of each edge
  std::vector<Index> fixed_edges;

  /// Call once the three above are filled.
  void finish() {
    assign_zero(inverse_diagonal_, size_of(absorption));
    space_.topology.schedule.for_cells([&](Index c) {
      const double entry = stiffness_factor * sum_of(conductances[c]);
      for (const Index e : space_.topology.cell_edges[c]) inverse_diagonal_[e] += entry;
    });
    parallel_for(size_of(absorption), [&](Index e) { inverse_diagonal_[e] = 1 / (inverse_diagonal_[e] + mass(e)); });
    for (const Index e : fixed_edges) inverse_diagonal_[e] = 0;
  }

  /// Adds to `bubbles` the solution for the given residual, by conjugate gradients, and returns its energy. The energy
  /// converges twice as fast as the solution, and it is all that matters.
  double solve(Vector residual, Vector& bubbles) const {
    constexpr int most_rounds = 30;
    constexpr double negligible = 0.01;  // of the energy
    const Index count = size_of(residual);
    ConjugateDirections krylov{std::move(residual), large_vector(count), large_vector(count)};
    const auto apply_matrix = [&](const Vector& v, Vector& image) {
      parallel_for(count, [&](Index e) { image[e] = mass(e) * v[e]; });
      add_stiffness_product(v, image);
    };
    double energy = 0;
    for (int round = 0; round < most_rounds; ++round) {
      const double product = parallel_sum(count, [&](Index e) {
        krylov.work[e] = inverse_diagonal_[e] * krylov.residual[e];
        return krylov.work[e] * krylov.residual[e];
      });
      if (!(product > negligible * energy)) break;
      const double step = product / krylov.turn(product, apply_matrix);
      krylov.advance(step, bubbles);
      energy += step * product;
    }
    return energy;
  }

  /// product += ∫ε∇b·∇b′ · bubbles.
  void add_stiffness_product(const Vector& bubbles, Vector& product) const {
    space_.topology.schedule.for_cells([&](Index c) {
      const auto& edges = space_.topology.cell_edges[c];
      const Edges<Dim> local = cell_product(conductances[c], gather(bubbles, edges));
      for (int e = 0; e < edges_per_cell<Dim>; ++e) product[edges[e]] += local[e];
    });
  }

  /// The energy of the bubbles in one cell.
  [[nodiscard]] double cell_energy(Index c, const Vector& bubbles) const {
    const auto& edges = space_.topology.cell_edges[c];
    const Edges<Dim> heights = gather(bubbles, edges);
    const Edges<Dim> local = cell_product(conductances[c], heights);
    double energy = 0;
    for (int e = 0; e < edges_per_cell<Dim>; ++e) energy += heights[e] * (local[e] + mass(edges[e]) / Dim * heights[e]);
    return std::max(energy, 0.0);
  }

  /// Takes from the residual of the hat functions what the bubbles account for.
  void subtract_from_hats(const Vector& bubbles, Vector& residual) const {
    space_.topology.schedule.for_cells([&](Index c) {
      Corners<Dim> share{};
      for_couplings(c, [&](int corner, Index edge, double entry) { share[corner] += entry * bubbles[edge]; });
      for (int i = 0; i <= Dim; ++i) residual[space_.mesh.cells()[c][i]] -= share[i];
    });
  }

  /// The residual that a P1 function leaves on the bubbles.
  [[nodiscard]] Vector residual_of(const Vector& hats) const {
    Vector residual;
    assign_zero(residual, size_of(absorption));
    space_.topology.schedule.for_cells([&](Index c) {
      const Corners<Dim> u = gather(hats, space_.mesh.cells()[c]);
      for_couplings(c, [&](int corner, Index edge, double entry) { residual[edge] -= entry * u[corner]; });
    });
    return residual;
  }

 private:
  static constexpr double stiffness_factor = 32.0 / ((Dim + 1) * (Dim + 2));

  // Relative to ∫b: the integral of b², and what is left of it once the hat functions have absorbed b's linear part.
  // The second belongs in the matrix; with the first, an error in L² would come out four times too small.
  static constexpr double whole_mass = by_dimension<Dim>(4.0 / 5, 16.0 / 15);
  static constexpr double reduced_mass = by_dimension<Dim>(2.0 / 15, 1.0 / 15);

  [[nodiscard]] double mass(Index e) const { return reduced_mass * std::max(absorption[e], 0.0); }

  static Edges<Dim> cell_product(const Edges<Dim>& k, const Edges<Dim>& b) {
    if constexpr (Dim == 1) {
      return {stiffness_factor * k[0] * b[0]};
    } else {
      const double sum = sum_of(k);
      return {stiffness_factor * (sum * b[0] - k[2] * b[1] - k[1] * b[2]),
              stiffness_factor * (sum * b[1] - k[0] * b[2] - k[2] * b[0]),
              stiffness_factor * (sum * b[2] - k[1] * b[0] - k[0] * b[1])};
    }
  }

  /// Calls visit(corner, edge, entry) for a cell's share of the matrix between hat functions and bubbles.
  template <class Visit>
  [[gnu::always_inline]] void for_couplings(Index c, const Visit& visit) const {
    const Edges<Dim> k = conductances[c];
    for (int e = 0; e < edges_per_cell<Dim>; ++e) {
      const auto [i, j] = edge_corners<Dim>(e);
      const Index edge = space_.topology.cell_edges[c][e];
      // The coupling through f′ fades where the reduced mass already stands for it.
      const double reaction =
          absorption[edge] / (2 * Dim * (1 + whole_mass / reduced_mass * mass(edge) * inverse_diagonal_[edge]));
      if constexpr (Dim == 1) {
        visit(i, edge, reaction);
        visit(j, edge, reaction);
      } else {
        visit(i, edge, reaction + 4.0 / 3 * k[j]);
        visit(j, edge, reaction + 4.0 / 3 * k[i]);
        visit(e, edge, -4.0 / 3 * (k[i] + k[j]));
      }
    }
  }

  const Space<Dim>& space_;
  Vector inverse_diagonal_;  // 0 on fixed edges
};

}  // namespace ptcfem::detail
