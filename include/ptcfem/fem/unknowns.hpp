#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "ptcfem/fem/boundary.hpp"
#include "ptcfem/fem/lagrange_space.hpp"
#include "ptcfem/mesh/periodic.hpp"
#include "ptcfem/problem/system_data.hpp"

namespace ptcfem::detail {

/// A system with its boundary conditions looked up.
template <int Dim>
struct Model {
  explicit Model(SystemData<Dim> stated) : system(std::move(stated)), length(extent(system.mesh)) {
    for (EquationData<Dim>& equation : system.equations) {
      equation.stated.mesh = system.mesh;
      equation.stated.radial_power = system.radial_power;
      conditions.emplace_back(equation.stated);
    }
  }

  /// A field's condition on a side of a cell, or null.
  [[nodiscard]] const BoundaryCondition<Dim>* condition(const CurvedMesh<Dim>& mesh, Index cell, int side,
                                                        int field) const {
    return mesh.condition(conditions[field], cell, side);
  }

  SystemData<Dim> system;
  double length;  // of the domain
  std::vector<Conditions<Dim>> conditions;
};

/// The unknowns of a system in a Lagrange space: the nodes field by field, then the constants. Of the nodes that
/// periodic boundaries join, the cells know one alone.
template <int Dim>
class Unknowns {
 public:
  Unknowns(const Model<Dim>& model, const LagrangeSpace<Dim>& space)
      : node_count_(space.size()),
        element_size_(space.element().size()),
        field_count_(model.system.field_count()),
        local_size_(field_count_ * element_size_ + model.system.constant_count()),
        size_(field_count_ * node_count_ + model.system.constant_count()),
        representative_(node_count_),
        multiplicity_(size_),
        is_fixed_(size_) {
    std::iota(representative_.begin(), representative_.end(), 0);
    for (const PeriodicPair<Dim>& pair : model.system.periodic) join(space, pair);
    for (Index& node : representative_) node = representative_[node];
    table_.reserve(std::size_t{1} * local_size_ * space.mesh().cell_count());
    for (Index cell = 0; cell < space.mesh().cell_count(); ++cell) {
      for (int field = 0; field < field_count_; ++field) {
        for (const Index node : space.nodes(cell)) table_.push_back(field * node_count_ + representative_[node]);
      }
      for (Index constant = field_count_ * node_count_; constant < size_; ++constant) table_.push_back(constant);
    }
    for (const Index unknown : table_) ++multiplicity_[unknown];
    for (int field = 0; field < field_count_; ++field) fix(model, space, field);
    keep_last_values();
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] int local_size() const { return local_size_; }
  [[nodiscard]] const std::vector<Index>& table() const { return table_; }
  [[nodiscard]] std::span<const Index> of(Index cell) const {
    return {table_.data() + std::size_t{1} * cell * local_size_, static_cast<std::size_t>(local_size_)};
  }
  /// The number of cells that have the unknown.
  [[nodiscard]] int multiplicity(Index unknown) const { return multiplicity_[unknown]; }
  [[nodiscard]] bool is_fixed(Index unknown) const { return is_fixed_[unknown] != 0; }
  /// The Dirichlet data. Where two conditions meet, the later one holds.
  [[nodiscard]] const std::vector<std::pair<Index, double>>& fixed_values() const { return fixed_values_; }

  /// Sums the rows of a table with a row for each cell.
  [[nodiscard]] Vector assemble(const Dense& by_cell) const {
    Vector sum = Vector::Zero(size_);
    for (std::size_t i = 0; i < table_.size(); ++i) sum[table_[i]] += by_cell.data()[i];
    return sum;
  }

  /// Gives the nodes that periodic boundaries join the same values.
  void share(Vector& values) const {
    for (Index node = 0; node < node_count_; ++node) {
      for (int field = 0; representative_[node] != node && field < field_count_; ++field)
        values[field * node_count_ + node] = values[field * node_count_ + representative_[node]];
    }
  }

 private:
  /// Along a periodic boundary the nodes of both ends, sorted, correspond.
  void join(const LagrangeSpace<Dim>& space, const PeriodicPair<Dim>& pair) {
    const CurvedMesh<Dim>& mesh = space.mesh();
    std::array<std::vector<std::pair<double, Index>>, 2> ends;
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      for (int side = 0; side <= Dim; ++side) {
        const Facet<Dim>* facet = mesh.facet(cell, side);
        for (int i = 0; facet != nullptr && i < element_size_; ++i) {
          if (!space.element().is_on_side(i, side)) continue;
          const double place = across(pair.shift, mesh.map(cell).flat_point(space.element().nodes[i]));
          for (const int end : {0, 1}) {
            if (pair.has(end, facet->piece)) ends[end].emplace_back(place, space.nodes(cell)[i]);
          }
        }
      }
    }
    for (auto& end : ends) std::sort(end.begin(), end.end());
    if (ends[0].size() != ends[1].size()) throw std::logic_error("the mesh does not match across a periodic boundary");
    const auto root = [&](Index node) {
      while (representative_[node] != node) node = representative_[node];
      return node;
    };
    for (std::size_t i = 0; i < ends[0].size(); ++i) {
      const Index a = root(ends[0][i].second);
      const Index b = root(ends[1][i].second);
      representative_[std::max(a, b)] = std::min(a, b);
    }
  }

  void fix(const Model<Dim>& model, const LagrangeSpace<Dim>& space, int field) {
    const CurvedMesh<Dim>& mesh = space.mesh();
    for (const BoundaryCondition<Dim>& condition : model.conditions[field].in_order()) {
      for (Index cell = 0; condition.fixes_value && cell < mesh.cell_count(); ++cell) {
        for (int side = 0; side <= Dim; ++side) {
          if (model.condition(mesh, cell, side, field) != &condition) continue;
          const CellMap<Dim> map = mesh.map(cell);
          for (int i = 0; i < element_size_; ++i) {
            if (space.element().is_on_side(i, side))
              fix(of(cell)[field * element_size_ + i], condition.data, map(space.element().nodes[i]).x);
          }
        }
      }
    }
  }

  void fix(Index unknown, const Formula<Dim>& data, const Point<Dim>& x) {
    const double value = data(x);
    if (!std::isfinite(value))
      throw std::invalid_argument(message("the Dirichlet value at ", x, " is ", value, "; it must be finite"));
    is_fixed_[unknown] = 1;
    fixed_values_.emplace_back(unknown, value);
  }

  void keep_last_values() {
    std::vector<bool> is_seen(size_);
    std::vector<std::pair<Index, double>> last;
    for (auto fixed = fixed_values_.rbegin(); fixed != fixed_values_.rend(); ++fixed) {
      if (!is_seen[fixed->first]) last.push_back(*fixed);
      is_seen[fixed->first] = true;
    }
    fixed_values_ = std::move(last);
  }

  Index node_count_;
  int element_size_;
  int field_count_;
  int local_size_;
  Index size_;
  std::vector<Index> representative_;  // of each node
  std::vector<Index> table_;
  std::vector<int> multiplicity_;
  std::vector<std::uint8_t> is_fixed_;
  std::vector<std::pair<Index, double>> fixed_values_;
};

}  // namespace ptcfem::detail
