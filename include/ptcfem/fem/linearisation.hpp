#pragma once

#include <cmath>

#include "ptcfem/fem/space.hpp"

namespace ptcfem::detail {

/// The residual F(u) and its derivative −F′(u) = stiffness + reaction at one iterate. Rows of Dirichlet vertices are
/// kept: their residual is the flux through the boundary.
struct Linearisation {
  Vector residual;      // ∫ f φᵢ − ε∇u·∇φᵢ, and the boundary fluxes
  EdgeMatrix reaction;  // −∫ f′ φᵢφⱼ
  Vector growth;        // ∫ max(f′, 0) φᵢ
  Vector rate;          // ∫ (|f′| + |f|/max|u| + ε/L²) φᵢ: how fast u may change at each vertex
};

/// The integrands at the points of one cell or facet, each times its weight.
template <int Count>
struct WeightedPoints {
  std::array<double, Count> value;
  std::array<double, Count> slope;
  std::array<double, Count> weight;
  double spread;
};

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
    result_.reaction.clear(space_.graph());
    space_.topology.schedule.for_runs([&](Index begin, Index end) {
      for_blocks<Dim + 1>(space_.mesh, begin, end, [&](Index first, Index last, Index piece) {
        const Formula<Dim>& f = space_.problem.reaction.on(piece);
        Block<Dim> block;
        place_points(first, last, f.depends_on_x, block);
        sampler_.evaluate(f, block, (last - first) * (Dim + 1));
        add_cells(first, last, block);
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
      const Point<Dim> at = Dim == 1 ? x[0] : spread_towards(x[q], mean_of(x), gauss_spread<1>);
      const Dual flux =
          boundary_flux(*space.condition(facet), sampler, at, spread_towards(u[q], mean_of(u), points.spread));
      points.weight[q] = facet_measure<Dim>(x) / Dim * space.problem.weight(at);
      points.value[q] = points.weight[q] * flux.value;
      points.slope[q] = points.weight[q] * flux.derivative;
    }
    return points;
  }

 private:
  [[nodiscard]] double spread_in(Index cell) const { return space_.is_lumped(cell) ? 1 : gauss_spread<Dim>; }

  [[gnu::flatten]] void place_points(Index first, Index last, bool with_x, Block<Dim>& block) const {
    for (Index c = first, point = 0; c < last; ++c, point += Dim + 1) {
      const double spread = spread_in(c);
      const Corners<Dim> u = gather(values_, space_.mesh.cells()[c]);
      for (int q = 0; q <= Dim; ++q) block.u[point + q] = spread_towards(u[q], mean_of(u), spread);
      if (!with_x) continue;
      const auto x = gather(space_.mesh.vertices(), space_.mesh.cells()[c]);
      for (int q = 0; q <= Dim; ++q)
        block.x[point + q] = spread_towards(x[q], mean_of(x), std::min(spread, inner_spread));
    }
  }

  [[gnu::flatten]] void add_cells(Index first, Index last, const Block<Dim>& block) {
    for (Index c = first, point = 0; c < last; ++c, point += Dim + 1) {
      const Cell<Dim> cell = space_.mesh.cells()[c];
      const auto edges = space_.topology.cell_edges[c];
      WeightedPoints<Dim + 1> points{{}, {}, space_.gauss_weights(Simplex<Dim>(space_.mesh, c)), spread_in(c)};
      for (int q = 0; q <= Dim; ++q) {
        points.value[q] = points.weight[q] * block.value[point + q];
        points.slope[q] = points.weight[q] * block.slope[point + q];
      }
      if (space_.is_lumped(c)) forgive_poles_at_fixed_vertices(cell, points);
      add_points<Dim + 1>(cell, edges, points, space_.diffusion_rate, inflow(cell, edges));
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
  void forgive_poles_at_fixed_vertices(const Cell<Dim>& cell, WeightedPoints<Dim + 1>& points) const {
    for (int q = 0; q <= Dim; ++q) {
      if (space_.fixed[cell[q]] != 0 && !std::isfinite(points.value[q])) points.value[q] = points.slope[q] = 0;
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
    add_points<Dim>(facet.vertices, edges, facet_points(space_, sampler_, values_, facet), 0, {});
  }

  /// The other half of what diffuses along an edge of the boundary.
  void add_diffusion(Index a, Index b, Index edge) {
    const double flow = (1.0 / Dim) * space_.stiffness.off_diagonal[edge] * (values_[a] - values_[b]);
    result_.residual[a] += flow;
    result_.residual[b] -= flow;
  }

  /// At point q the hat function of corner i is base + spread·δ(i, q).
  template <int Count, class EdgeList>
  void add_points(const std::array<Index, Count>& vertices, const EdgeList& edges, const WeightedPoints<Count>& points,
                  double least_rate, const std::array<double, Count>& inflows) {
    const double spread = points.spread;
    const double base = (1 - spread) * (1.0 / Count);
    const double shared_value = base * sum_of(points.value);
    const double shared_slope = base * base * sum_of(points.slope);
    std::array<double, Count> growth;
    std::array<double, Count> rate;
    for (int q = 0; q < Count; ++q) {
      growth[q] = (points.slope[q] + std::abs(points.slope[q])) / 2;
      rate[q] = std::abs(points.slope[q]) + std::abs(points.value[q]) * per_scale_ + least_rate * points.weight[q];
    }
    for (int i = 0; i < Count; ++i) {
      result_.residual[vertices[i]] += shared_value + spread * points.value[i] + inflows[i];
      result_.reaction.diagonal[vertices[i]] -= shared_slope + spread * (2 * base + spread) * points.slope[i];
      result_.rate[vertices[i]] += base * sum_of(rate) + spread * rate[i];
    }
    if (sum_of(growth) != 0) {
      for (int i = 0; i < Count; ++i) result_.growth[vertices[i]] += base * sum_of(growth) + spread * growth[i];
    }
    for (int e = 0; e < edges_per_cell<Count - 1>; ++e) {
      const auto [i, j] = edge_corners<Count - 1>(e);
      result_.reaction.off_diagonal[edges[e]] -= shared_slope + base * spread * (points.slope[i] + points.slope[j]);
    }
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
EdgeMatrix mass_matrix(const Space<Dim>& space) {
  EdgeMatrix mass;
  mass.clear(space.graph());
  space.topology.schedule.for_cells([&](Index c) {
    const double entry = sum_of(space.gauss_weights(Simplex<Dim>(space.mesh, c))) / ((Dim + 1) * (Dim + 2));
    for (const Index vertex : space.mesh.cells()[c]) mass.diagonal[vertex] += 2 * entry;
    for (const Index edge : space.topology.cell_edges[c]) mass.off_diagonal[edge] += entry;
  });
  return mass;
}

}  // namespace ptcfem::detail
