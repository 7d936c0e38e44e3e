#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "ptcfem/adapt/metric_field.hpp"
#include "ptcfem/mesh/mesh.hpp"

namespace ptcfem::detail {

/// Remeshing in 1D: between two facets, the new cells have equal lengths in the metric.
class Equidistribution {
 public:
  Equidistribution(const Mesh<1>& mesh, const Eigen::VectorXd& values, const MetricField<1>& field, Index target)
      : old_(mesh), old_values_(values), field_(field), numbers_(mesh.vertices().size(), -1) {
    data_.labels = mesh.data().labels;
    std::vector<Span> spans = find_spans();
    share_cells(spans, target);
    for (const Span& span : spans) fill(span);
    for (const auto& [vertices, piece] : mesh.facets()) data_.facets.push_back({{numbers_[vertices[0]]}, piece});
  }

  [[nodiscard]] Mesh<1> mesh() const { return Mesh<1>(data_); }
  [[nodiscard]] Eigen::VectorXd values() const {
    return Eigen::Map<const Eigen::VectorXd>(values_.data(), static_cast<Eigen::Index>(values_.size()));
  }

 private:
  /// The old cells from one facet to the next.
  struct Span {
    std::vector<Index> cells;
    double length = 0;  // in the metric
    Index new_cells = 1;
  };

  [[nodiscard]] double x(Index vertex) const { return old_.vertices()[vertex][0]; }

  /// By how much the logarithm of the density rises over a cell.
  [[nodiscard]] double rise(Index cell) const {
    const auto [left, right] = old_.cells()[cell];
    return std::log(field_[left].size[0] / field_[right].size[0]);
  }

  [[nodiscard]] double metric_length(Index cell) const {
    const auto [left, right] = old_.cells()[cell];
    const double r = rise(cell);
    return (x(right) - x(left)) / field_[left].size[0] * (r == 0 ? 1 : std::expm1(r) / r);
  }

  /// The fraction of a cell that holds a given fraction of its metric length.
  [[nodiscard]] double fraction_holding(Index cell, double part) const {
    const double r = rise(cell);
    return std::clamp(r == 0 ? part : std::log1p(std::min(part, 1.0) * std::expm1(r)) / r, 0.0, 1.0);
  }

  [[nodiscard]] std::vector<Span> find_spans() const {
    std::vector<Index> cell_after(old_.vertices().size(), -1);
    for (Index c = 0; c < old_.cell_count(); ++c) cell_after[old_.cells()[c][0]] = c;
    std::vector<Index> starts;
    for (const Facet<1>& facet : old_.facets()) {
      if (const Index cell = std::exchange(cell_after[facet.vertices[0]], -1); cell >= 0) starts.push_back(cell);
    }
    std::sort(starts.begin(), starts.end(),
              [&](Index a, Index b) { return x(old_.cells()[a][0]) < x(old_.cells()[b][0]); });
    std::vector<Span> spans(starts.size());
    for (std::size_t i = 0; i < starts.size(); ++i) {
      for (Index cell = starts[i]; cell >= 0; cell = cell_after[old_.cells()[cell][1]]) {
        spans[i].cells.push_back(cell);
        spans[i].length += metric_length(cell);
      }
    }
    return spans;
  }

  /// Each span has one cell, and inner vertices in proportion to its metric length.
  void share_cells(std::vector<Span>& spans, Index target) const {
    Index spare = std::max(target - static_cast<Index>(old_.facets().size()), 0);
    double remaining = 0;
    for (const Span& span : spans) remaining += span.length;
    for (Span& span : spans) {
      const double share = span.length < remaining ? span.length / remaining : 1;
      const auto inner = static_cast<Index>(std::lround(spare * share));
      span.new_cells += inner;
      spare -= inner;
      remaining -= span.length;
    }
  }

  Index add_vertex(double position, double value) {
    data_.vertices.emplace_back(position);
    values_.push_back(value);
    return static_cast<Index>(values_.size()) - 1;
  }

  Index keep_vertex(Index vertex) {
    if (numbers_[vertex] < 0) numbers_[vertex] = add_vertex(x(vertex), old_values_[vertex]);
    return numbers_[vertex];
  }

  /// Whether a cell from a to b is far longer than their rounding errors.
  static bool is_sound(double a, double b) {
    return b - a > 256 * std::numeric_limits<double>::epsilon() * std::max(std::abs(a), std::abs(b));
  }

  void fill(const Span& span) {
    const Index end = old_.cells()[span.cells.back()][1];
    Index last = keep_vertex(old_.cells()[span.cells.front()][0]);
    const auto add_cell_to = [&](Index vertex) {
      data_.cells.push_back({std::exchange(last, vertex), vertex});
      data_.cell_pieces.push_back(old_.cell_pieces()[span.cells.front()]);
    };
    const double step = span.length / span.new_cells;
    double passed = 0;
    Index next = 1;
    for (const Index cell : span.cells) {
      const auto [left, right] = old_.cells()[cell];
      const double length = metric_length(cell);
      for (; next < span.new_cells && next * step <= passed + length; ++next) {
        const double fraction = fraction_holding(cell, (next * step - passed) / length);
        const double position = std::lerp(x(left), x(right), fraction);
        if (!is_sound(data_.vertices[last][0], position) || !is_sound(position, x(end))) continue;
        add_cell_to(add_vertex(position, std::lerp(old_values_[left], old_values_[right], fraction)));
      }
      passed += length;
    }
    add_cell_to(keep_vertex(end));
  }

  const Mesh<1>& old_;
  const Eigen::VectorXd& old_values_;
  const MetricField<1>& field_;
  std::vector<Index> numbers_;  // of the old facets' vertices in the new mesh
  MeshData<1> data_;
  std::vector<double> values_;
};

}  // namespace ptcfem::detail
