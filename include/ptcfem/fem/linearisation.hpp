#pragma once

#include <cmath>

#include "ptcfem/core/processor.hpp"
#include "ptcfem/fem/element_matrices.hpp"
#include "ptcfem/fem/space.hpp"

namespace ptcfem::detail {

/// The residual F(u) and its derivative −F′(u) = stiffness + reaction at one iterate. Rows of Dirichlet vertices are
/// kept: their residual is the flux through the boundary.
struct Linearisation {
  Vector residual;           // ∫ f φᵢ − ε∇u·∇φᵢ, and the boundary fluxes
  SymmetricMatrix reaction;  // −∫ f′ φᵢφⱼ
  Vector growth;             // ∫ max(f′, 0) φᵢ
  Vector rate;               // ∫ (|f′| + |f|/max|u| + ε/L²) φᵢ: how fast u may change at each vertex
};

/// Works on runs of cells: it gathers their points, evaluates f and integrates across the run, and scatters the result.
template <int Dim>
class Assembler {
 public:
  Assembler(const Space<Dim>& space, const Sampler& sampler, const Vector& values, Linearisation& result)
      : space_(space), sampler_(sampler), values_(values), result_(result) {}

  void assemble() {
    const Index count = space_.mesh.vertex_count();
    assign_zero(result_.residual, count);
    assign_zero(result_.growth, count);
    assign_zero(result_.rate, count);
    assign_zero(result_.reaction, space_.topology.graph);
    space_.topology.schedule.for_runs([&](Index begin, Index end) {
      for_blocks<Dim + 1>(space_.mesh, begin, end, [&](Index first, Index last, Index piece) {
        const Formula<Dim>& f = space_.problem.reaction.on(piece);
        CellRun run;
        place_points(first, last, f.depends_on_x, run);
        sampler_.evaluate(f, run.block, (last - first) * (Dim + 1));
        if (!space_.lumped.empty()) forgive_poles_at_fixed_vertices(first, last, run.block);
        with_wide_vectors([&] { integrate(last - first, run, per_scale_, space_.diffusion_rate); });
        add_cells(first, last, run);
      });
    });
    for (const Facet<Dim>& facet : space_.mesh.facets()) add_facet(facet);
  }

  /// The flux at the points of a facet whose condition gives one.
  static WeightedPoints<Dim> facet_points(const Space<Dim>& space, const Sampler& sampler, const Vector& values,
                                          const Facet<Dim>& facet) {
    const auto x = gather(space.mesh.vertices(), facet.vertices);
    const auto u = gather(values, facet.vertices);
    WeightedPoints<Dim> points{{}, {}, {}, space.lumped.empty() ? gauss_spread<1> : 1.0};
    for (int q = 0; q < Dim; ++q) {
      const Point<Dim> at = mean_of(x) + gauss_spread<1> * (x[q] - mean_of(x));
      const Dual flux =
          boundary_flux(*space.condition(facet), sampler, at, spread_towards(u[q], mean_of(u), points.spread));
      points.weight[q] = facet_measure<Dim>(x) / Dim * space.problem.weight(at);
      points.value[q] = points.weight[q] * flux.value;
      points.slope[q] = points.weight[q] * flux.derivative;
    }
    return points;
  }

 private:
  struct CellRun {
    static constexpr Index capacity = Block<Dim>::capacity / (Dim + 1);
    Block<Dim> block;
    std::array<std::array<double, capacity>, Dim + 1> weight;
    std::array<double, capacity> spread;
    ElementMatrices<Dim + 1, capacity> matrices;
  };

  [[gnu::flatten]] void place_points(Index first, Index last, bool with_x, CellRun& run) const {
    for (Index c = first, point = 0; c < last; ++c, point += Dim + 1) {
      const double spread = run.spread[c - first] = space_.is_lumped(c) ? 1 : gauss_spread<Dim>;
      const Simplex<Dim> simplex(space_.mesh, c);
      const Corners<Dim> weights = space_.gauss_weights(simplex);
      const Corners<Dim> u = gather(values_, space_.mesh.cells()[c]);
      for (int q = 0; q <= Dim; ++q) {
        run.weight[q][c - first] = weights[q];
        run.block.u[point + q] = spread_towards(u[q], mean_of(u), spread);
      }
      for (int q = 0; with_x && q <= Dim; ++q) {
        run.block.x[point + q] =
            spread_towards(simplex.corners[q], mean_of(simplex.corners), std::min(spread, inner_spread));
      }
    }
  }

  static void integrate(Index count, CellRun& run, double per_scale, double least_rate) {
    for (Index c = 0; c < count; ++c) {
      WeightedPoints<Dim + 1> points;
      points.spread = run.spread[c];
      for (int q = 0; q <= Dim; ++q) {
        points.weight[q] = run.weight[q][c];
        points.value[q] = points.weight[q] * run.block.value[c * (Dim + 1) + q];
        points.slope[q] = points.weight[q] * run.block.slope[c * (Dim + 1) + q];
      }
      run.matrices.integrate(c, points, per_scale, least_rate);
    }
  }

  [[gnu::flatten]] void add_cells(Index first, Index last, const CellRun& run) {
    for (Index c = first; c < last; ++c) {
      const Cell<Dim> cell = space_.mesh.cells()[c];
      const auto edges = space_.topology.cell_edges[c];
      scatter<Dim + 1>(run.matrices, c - first, cell, edges, inflow(cell, edges));
    }
  }

  /// What diffuses into the corners of a cell. In 2D every edge is visited from both sides, and each visit adds half.
  [[nodiscard]] Corners<Dim> inflow(const Cell<Dim>& cell, const std::array<Index, edges_per_cell<Dim>>& edges) const {
    const Corners<Dim> u = gather(values_, cell);
    Corners<Dim> sums{};
    for (int e = 0; e < edges_per_cell<Dim>; ++e) {
      const auto [i, j] = edge_corners<Dim>(e);
      const double flow = (1.0 / Dim) * space_.stiffness.off_diagonal[edges[e]] * (u[i] - u[j]);
      sums[i] += flow;
      sums[j] -= flow;
    }
    return sums;
  }

  /// Lumping evaluates f at the Dirichlet value itself, where it may be infinite; no unknown depends on that point.
  void forgive_poles_at_fixed_vertices(Index first, Index last, Block<Dim>& block) const {
    for (Index c = first, point = 0; c < last; ++c) {
      for (const Index vertex : space_.mesh.cells()[c]) {
        const bool is_pole = space_.is_lumped(c) && space_.fixed[vertex] != 0 && !std::isfinite(block.value[point]);
        if (is_pole) block.value[point] = block.slope[point] = 0;
        ++point;
      }
    }
  }

  void add_facet(const Facet<Dim>& facet) {
    std::array<Index, Dim - 1> edges{};
    if constexpr (Dim == 2) {
      edges[0] = side_of(space_.topology, facet);
      const bool has_one_cell = !space_.mesh.data().labels.facet_pieces[facet.piece].interior;
      if (has_one_cell) add_diffusion(facet.vertices[0], facet.vertices[1], edges[0]);
    }
    const BoundaryCondition<Dim>* condition = space_.condition(facet);
    if (condition == nullptr || condition->fixes_value) return;
    ElementMatrices<Dim, 1> matrices;
    matrices.integrate(0, facet_points(space_, sampler_, values_, facet), per_scale_, 0);
    scatter<Dim>(matrices, 0, facet.vertices, edges, {});
  }

  /// The other half of what diffuses along an edge of the boundary.
  void add_diffusion(Index a, Index b, Index edge) {
    const double flow = (1.0 / Dim) * space_.stiffness.off_diagonal[edge] * (values_[a] - values_[b]);
    result_.residual[a] += flow;
    result_.residual[b] -= flow;
  }

  template <int Count, Index Columns, class EdgeList>
  void scatter(const ElementMatrices<Count, Columns>& matrices, Index column, const std::array<Index, Count>& vertices,
               const EdgeList& edges, const std::array<double, Count>& inflows) {
    for (int i = 0; i < Count; ++i) {
      result_.residual[vertices[i]] += matrices.source[i][column] + inflows[i];
      result_.reaction.diagonal[vertices[i]] -= matrices.diagonal[i][column];
      result_.rate[vertices[i]] += matrices.rate[i][column];
      if (matrices.growth[i][column] != 0) result_.growth[vertices[i]] += matrices.growth[i][column];
    }
    for (int e = 0; e < edges_per_cell<Count - 1>; ++e)
      result_.reaction.off_diagonal[edges[e]] -= matrices.off_diagonal[e][column];
  }

  const Space<Dim>& space_;
  const Sampler& sampler_;
  const Vector& values_;
  Linearisation& result_;
  double per_scale_ = sampler_.scale > 1e-290 ? 1 / sampler_.scale : 0;
};

template <int Dim>
void linearise(const Space<Dim>& space, const Sampler& sampler, const Vector& values, Linearisation& result) {
  Assembler<Dim>(space, sampler, values, result).assemble();
}

/// ∫φᵢφⱼ.
template <int Dim>
SymmetricMatrix mass_matrix(const Space<Dim>& space) {
  SymmetricMatrix mass;
  assign_zero(mass, space.topology.graph);
  space.topology.schedule.for_cells([&](Index c) {
    const double entry = sum_of(space.gauss_weights(Simplex<Dim>(space.mesh, c))) / ((Dim + 1) * (Dim + 2));
    for (const Index vertex : space.mesh.cells()[c]) mass.diagonal[vertex] += 2 * entry;
    for (const Index edge : space.topology.cell_edges[c]) mass.off_diagonal[edge] += entry;
  });
  return mass;
}

}  // namespace ptcfem::detail
