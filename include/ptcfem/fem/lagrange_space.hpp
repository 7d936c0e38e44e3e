#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "ptcfem/core/vector.hpp"
#include "ptcfem/fem/curved_mesh.hpp"
#include "ptcfem/fem/lagrange_element.hpp"

namespace ptcfem::detail {

/// Calls body(begin, end) on all threads, for runs that cover the cells and do not depend on the number of threads.
template <class Body>
void for_cell_runs(Index cells, int work_per_cell, const Body& body) {
  constexpr Index least_work = 2048;  // quadrature points; below, waking a thread costs more than it gains
  const Index length = 1 + least_work / work_per_cell;
  parallel_queue((cells + length - 1) / length,
                 [&](Index run) { body(run * length, std::min(cells, (run + 1) * length)); });
}

/// The continuous piecewise polynomials of a degree on a mesh. The nodes are numbered as in the element: first the
/// vertices, then the insides of the sides, then those of the cells. Copies are cheap.
template <int Dim>
class LagrangeSpace {
 public:
  LagrangeSpace(std::shared_ptr<const CurvedMesh<Dim>> mesh, int degree)
      : mesh_(std::move(mesh)), element_(&cached<LagrangeElement<Dim>>(degree)) {
    const Index first_inner = mesh_->vertex_count() + mesh_->side_count() * element_->side_size();
    size_ = first_inner + mesh_->cell_count() * element_->inner_size();
    std::vector<Index> nodes;
    nodes.reserve(std::size_t{1} * mesh_->cell_count() * element_->size());
    for (Index c = 0; c < mesh_->cell_count(); ++c) {
      nodes.insert(nodes.end(), mesh_->corners(c).begin(), mesh_->corners(c).end());
      for (const Index side : mesh_->sides(c)) {
        for (int i = 0; i < element_->side_size(); ++i)
          nodes.push_back(mesh_->vertex_count() + side * element_->side_size() + i);
      }
      for (int i = 0; i < element_->inner_size(); ++i) nodes.push_back(first_inner + c * element_->inner_size() + i);
    }
    nodes_ = std::make_shared<const std::vector<Index>>(std::move(nodes));
  }

  [[nodiscard]] const CurvedMesh<Dim>& mesh() const { return *mesh_; }
  [[nodiscard]] const std::shared_ptr<const CurvedMesh<Dim>>& shared_mesh() const { return mesh_; }
  [[nodiscard]] const LagrangeElement<Dim>& element() const { return *element_; }
  [[nodiscard]] int degree() const { return element_->degree; }
  [[nodiscard]] Index size() const { return size_; }

  [[nodiscard]] std::span<const Index> nodes(Index cell) const {
    const auto count = static_cast<std::size_t>(element_->size());
    return {nodes_->data() + cell * count, count};
  }

  /// The values at the nodes of a cell.
  [[nodiscard]] BasisValues<Dim> gather(const double* values, Index cell) const {
    BasisValues<Dim> local;
    for (int i = 0; i < element_->size(); ++i) local[i] = values[nodes(cell)[i]];
    return local;
  }

  /// A function on a cell, in the orthonormal basis. Differences keep the digits of its gradient.
  [[nodiscard]] BasisValues<Dim> modes(const double* values, Index cell) const {
    BasisValues<Dim> local = gather(values, cell);
    BasisValues<Dim> sums{local[0]};
    for (int i = 0; i < element_->size(); ++i) local[i] -= sums[0];
    add_rows(sums.data(), local.data(), element_->modes);
    return sums;
  }

  /// All channels of a function at the points of a table, likewise from differences.
  void evaluate(const double* values, Index cell, const Tabulation<Dim>& table, double* at_points) const {
    BasisValues<Dim> local = gather(values, cell);
    const double level = local[0];
    for (int i = 0; i < element_->size(); ++i) local[i] -= level;
    table.evaluate(local.data(), at_points);
    for (int q = 0; q < table.point_count(); ++q) at_points[q] += level;
  }

  /// Calls visit(cell) for each cell, on all threads.
  template <class Visit>
  void for_cells(const Visit& visit) const {
    for_cell_runs(mesh_->cell_count(), element_->size(), [&](Index begin, Index end) {
      for (Index cell = begin; cell < end; ++cell) visit(cell);
    });
  }

  /// True for one of the cells that have a node that is no vertex.
  [[nodiscard]] bool owns(Index cell, int i) const {
    return i >= element_->size() - element_->inner_size() || mesh_->owns(cell, (i - Dim - 1) / element_->side_size());
  }

  /// Calls visit(cell, local number, node) once for each node.
  template <class Visit>
  void for_nodes(const Visit& visit) const {
    std::vector<bool> seen(size_);
    for (Index c = 0; c < mesh_->cell_count(); ++c) {
      for (int i = 0; i < element_->size(); ++i) {
        if (!seen[nodes(c)[i]]) visit(c, i, nodes(c)[i]);
        seen[nodes(c)[i]] = true;
      }
    }
  }

 private:
  std::shared_ptr<const CurvedMesh<Dim>> mesh_;
  const LagrangeElement<Dim>* element_;
  Index size_ = 0;
  std::shared_ptr<const std::vector<Index>> nodes_;  // of each cell
};

/// The size that a LagrangeSpace would have.
template <int Dim>
double space_size(const CurvedMesh<Dim>& mesh, int degree) {
  const LagrangeElement<Dim>& element = cached<LagrangeElement<Dim>>(degree);
  return mesh.vertex_count() + 1.0 * mesh.side_count() * element.side_size() +
         1.0 * mesh.cell_count() * element.inner_size();
}

}  // namespace ptcfem::detail
