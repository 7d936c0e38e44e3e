#pragma once

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/fem/boundary.hpp"
#include "ptcfem/fem/cell_blocks.hpp"
#include "ptcfem/fem/interface_bulges.hpp"
#include "ptcfem/fem/quadrature.hpp"
#include "ptcfem/linear/quadratic_form.hpp"

namespace ptcfem::detail {

/// The P1 space of a problem on one mesh, with all that does not depend on the iterate.
template <int Dim>
struct Space {
  Space(const ProblemData<Dim>& stated, const Conditions<Dim>& stated_conditions, Mesh<Dim> cells)
      : problem(stated),
        conditions(stated_conditions),
        mesh(std::move(cells)),
        topology(mesh),
        sides(facet_sides(mesh, topology)),
        bulges(mesh, sides),
        fixed(mesh.vertices().size()) {
    read_data();
  }

  /// Call again when ε or the Dirichlet data of the problem have changed.
  void read_data() {
    fixed_values.clear();
    assemble_stiffness();
    fix_values();
  }

  [[nodiscard]] const EdgeGraph& graph() const { return *topology.graph; }
  [[nodiscard]] const BoundaryCondition<Dim>* condition(const Facet<Dim>& facet) const {
    return conditions.on(mesh, facet);
  }
  [[nodiscard]] bool is_lumped(Index cell) const { return !lumped.empty() && lumped[cell] != 0; }

  /// ε in a cell, without the radial weight.
  [[nodiscard]] double diffusion(Index cell, const Point<Dim>& x) const {
    return problem.diffusion.on(mesh.cell_pieces()[cell])(x);
  }

  /// Whether ε times the radial weight is one constant.
  [[nodiscard]] bool is_uniform() const { return uniform_diffusion_ > 0; }

  /// ‖√ε ∇v‖².
  [[nodiscard]] double gradient_square(const Vector& v) const { return quadratic_form_of_differences(stiffness, v); }

  /// A cell's share of ‖√ε ∇v‖², with ε at its centroid.
  [[nodiscard]] double gradient_square_in(Index cell, const Vector& v) const {
    const Simplex<Dim> simplex(mesh, cell);
    const Point<Dim> centre = mean_of(simplex.corners);
    const double eps = is_uniform() ? uniform_diffusion_ : diffusion(cell, centre) * problem.weight(centre);
    return eps * simplex.measure * simplex.gradient(gather(v, mesh.cells()[cell])).squaredNorm();
  }

  /// Gives the values their bounds and their Dirichlet data.
  void constrain(Vector& values) const {
    if (problem.bounds.any())
      parallel_for(size_of(values), [&](Index i) { values[i] = problem.bounds.clamp(values[i]); });
    for (const auto& [vertex, value] : fixed_values) values[vertex] = value;
  }

  /// The weight of each point of the Gauss rule in a cell.
  [[nodiscard]] Corners<Dim> gauss_weights(const Simplex<Dim>& simplex) const {
    Corners<Dim> weights;
    weights.fill(simplex.measure * (1.0 / (Dim + 1)));
    if (problem.radial_power == 0) return weights;
    const Point<Dim> centre = mean_of(simplex.corners);
    for (int q = 0; q <= Dim; ++q) {
      weights[q] *= problem.weight(spread_towards(simplex.corners[q], centre, gauss_spread<Dim>));
    }
    return weights;
  }

  const ProblemData<Dim>& problem;
  const Conditions<Dim>& conditions;
  Mesh<Dim> mesh;
  Topology<Dim> topology;
  std::vector<std::array<FacetSide, 2>> sides;  // of each facet
  InterfaceBulges<Dim> bulges;                  // of curved jumps
  SymmetricMatrix stiffness;                    // ∫ε∇φᵢ·∇φⱼ
  std::vector<std::uint8_t> fixed;              // the Dirichlet vertices
  std::vector<std::pair<Index, double>> fixed_values;
  std::vector<std::uint8_t> lumped;  // the cells whose reaction term is lumped; empty if none is
  double diffusion_rate = 0;         // ε/L², the rate of diffusion across the whole domain

 private:
  void assemble_stiffness() {
    assign_zero(stiffness, topology.graph);
    topology.schedule.for_runs([&](Index begin, Index end) {
      for_blocks<Dim + 1>(mesh, begin, end, [&](Index first, Index last, Index piece) {
        add_stiffness(problem.diffusion.on(piece), first, last);
      });
    });
    double smallest = infinity;
    for (const auto& pair : sides) {
      smallest = std::min(smallest, diffusion(pair[0].cell, mean_of(Simplex<Dim>(mesh, pair[0].cell).corners)));
    }
    const bool is_constant =
        problem.diffusion.formulas.size() == 1 && !problem.diffusion.depend_on_x() && problem.radial_power == 0;
    uniform_diffusion_ = is_constant ? smallest : 0;
    diffusion_rate = smallest / std::pow(extent(mesh), 2);
  }

  [[gnu::flatten]] void add_stiffness(const Formula<Dim>& eps, Index first, Index last) {
    Block<Dim> block;
    for (Index c = first, point = 0; eps.depends_on_x && c < last; ++c) {
      const auto corners = gather(mesh.vertices(), mesh.cells()[c]);
      for (const auto& corner : corners) block.x[point++] = spread_towards(corner, mean_of(corners), gauss_spread<Dim>);
    }
    evaluate_diffusion(eps, block, (last - first) * (Dim + 1));
    for (Index c = first; c < last; ++c) {
      const Simplex<Dim> simplex(mesh, c);
      double mean = block.value[0];
      if (eps.depends_on_x || problem.radial_power != 0) {
        const Corners<Dim> weights = gauss_weights(simplex);
        mean = 0;
        for (int q = 0; q <= Dim; ++q) mean += weights[q] / simplex.measure * block.value[(c - first) * (Dim + 1) + q];
      }
      const Edges<Dim> conductances = simplex.conductances();
      for (int e = 0; e < edges_per_cell<Dim>; ++e) {
        stiffness.off_diagonal[topology.cell_edges[c][e]] -= mean * conductances[e];
        for (const int corner : edge_corners<Dim>(e))
          stiffness.diagonal[mesh.cells()[c][corner]] += mean * conductances[e];
      }
    }
  }

  /// Where two conditions meet, the later one writes last.
  void fix_values() {
    for (const BoundaryCondition<Dim>& candidate : conditions.in_order()) {
      if (!candidate.fixes_value) continue;
      for (const Facet<Dim>& facet : mesh.facets()) {
        if (condition(facet) != &candidate) continue;
        for (const Index vertex : facet.vertices) {
          fixed[vertex] = 1;
          fixed_values.emplace_back(vertex, checked_value(candidate.data, mesh.vertices()[vertex]));
        }
      }
    }
    require_values_within_bounds();
  }

  static double checked_value(const Formula<Dim>& data, const Point<Dim>& x) {
    const double value = data(x);
    if (std::isfinite(value)) return value;
    throw std::invalid_argument(message("the Dirichlet value at ", x, " is ", value, "; it must be finite"));
  }

  /// Data such as sin(πx) miss a bound of 0 by a rounding error, which is forgiven.
  void require_values_within_bounds() {
    if (!problem.bounds.any()) return;
    double largest = 0;
    for (const auto& [vertex, value] : fixed_values) largest = std::max(largest, std::abs(value));
    for (const Facet<Dim>& facet : mesh.facets()) {
      const BoundaryCondition<Dim>* given = condition(facet);
      if (!given || !given->fixes_value) continue;
      const Point<Dim> inside = spread_towards(mesh.vertices()[facet.vertices.front()],
                                               mesh.vertices()[facet.vertices.back()], gauss_spread<1>);
      largest = std::max(largest, std::abs(given->data(inside)));
    }
    for (auto& [vertex, value] : fixed_values) {
      const double allowed = problem.bounds.clamp(value);
      if (std::abs(allowed - value) > 1e-12 * largest) {
        throw std::invalid_argument(message("the Dirichlet value ", value, " at ", mesh.vertices()[vertex],
                                            " lies beyond the bound ", allowed, "; change the value or the bound"));
      }
      value = allowed;
    }
  }

  double uniform_diffusion_ = 0;  // ε times the radial weight if that is one constant, else 0
};

}  // namespace ptcfem::detail
