#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "ptcfem/estimate/point_search.hpp"
#include "ptcfem/fem/quadrature.hpp"
#include "ptcfem/mesh/refine.hpp"

// The ways to refine the mesh of an equilibrated flux.
namespace ptcfem::detail {

template <int Dim>
using FluxMesh = std::shared_ptr<const CurvedMesh<Dim>>;

/// Bisects the marked cells by their longest edges, since a cell's Poincaré constant is its diameter. Null if no cell
/// is marked that can be cut.
template <int Dim>
FluxMesh<Dim> bisect_longest_edges(const CurvedMesh<Dim>& mesh, const std::vector<std::uint8_t>& marks) {
  if (std::all_of(marks.begin(), marks.end(), [](std::uint8_t mark) { return mark == 0; })) return nullptr;
  MeshData<Dim> data = mesh.flat().data();
  for (Index c = 0; c < mesh.cell_count(); ++c) {
    const Simplex<Dim> simplex(mesh.flat(), c);
    int longest = 0;
    for (int e = 1; e < edges_per_cell<Dim>; ++e)
      longest = simplex.edge(e).squaredNorm() > simplex.edge(longest).squaredNorm() ? e : longest;
    std::rotate(data.cells[c].begin(), data.cells[c].begin() + longest, data.cells[c].end());
  }
  const Mesh<Dim> turned(std::move(data));
  const Topology<Dim> topology(turned);
  const std::vector<std::uint8_t> edges = edges_to_bisect(turned, topology, marks);
  if (std::count(edges.begin(), edges.end(), 1) == 0) return nullptr;
  return std::make_shared<const CurvedMesh<Dim>>(mesh.chart(), bisect(turned, topology, edges).mesh);
}

/// At a singular point a high degree gains little, and the squared error of a cell grows about like its size. So where
/// a fine cell has the share s of the squared error, the flux's cell may be `tolerated_share`/s times as large across.
template <int Dim>
FluxMesh<Dim> grade_to_singularities(FluxMesh<Dim> mesh, const Mesh<Dim>& fine, const Vector& squared_indicators,
                                     double tolerated_share) {
  constexpr double conspicuous = 4;  // times the mean indicator
  struct Demand {
    Point<Dim> x;
    double measure;
  };
  std::vector<Demand> demands;
  const double total = squared_indicators.sum();
  for (Index c = 0; c < fine.cell_count(); ++c) {
    if (!(squared_indicators[c] * fine.cell_count() > conspicuous * total)) continue;
    const Simplex<Dim> simplex(fine, c);
    const double measure = simplex.measure * std::pow(tolerated_share * total / squared_indicators[c], Dim);
    for (const Point<Dim>& corner : simplex.corners)
      demands.push_back({spread_towards(corner, mean_of(simplex.corners), inner_spread), measure});
  }
  while (true) {
    const CurvedSearch<Dim> search(*mesh);
    std::vector<std::uint8_t> marks(mesh->cell_count());
    Index host = 0;
    std::erase_if(demands, [&](const Demand& demand) {
      host = search.find(demand.x, host).cell;
      const bool is_met = search.map(host).flat().measure <= demand.measure;
      if (!is_met) marks[host] = 2;
      return is_met;
    });
    FluxMesh<Dim> finer = bisect_longest_edges(*mesh, marks);
    if (!finer) return mesh;
    mesh = std::move(finer);
  }
}

/// Bisects the cells that hold more than so many fine ones, as they do at a feature that was found late.
template <int Dim>
FluxMesh<Dim> grade_to_density(FluxMesh<Dim> mesh, const Mesh<Dim>& fine, double most_cells) {
  constexpr double samples_of_most = 20;
  const Index stride = static_cast<Index>(most_cells / samples_of_most) | 1;  // odd, not to keep step with siblings
  while (true) {
    const CurvedSearch<Dim> search(*mesh);
    std::vector<Index> held(mesh->cell_count());
    std::vector<std::uint8_t> marks(held.size());
    for (Index c = 0, host = 0; c < fine.cell_count(); c += stride) {
      host = search.find(mean_of(gather(fine.vertices(), fine.cells()[c])), host).cell;
      if ((held[host] += stride) > most_cells) marks[host] = 2;
    }
    FluxMesh<Dim> finer = bisect_longest_edges(*mesh, marks);
    if (!finer) return mesh;
    mesh = std::move(finer);
  }
}

}  // namespace ptcfem::detail
