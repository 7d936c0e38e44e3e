#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "ptcfem/linear/adjacency.hpp"
#include "ptcfem/linear/prolongation.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"

namespace ptcfem::detail {

/// Algebraic coarsening in the manner of Ruge and Stüben, for a mesh that has no coarser one below it. It follows the
/// strong couplings, so stretched cells are coarsened across only.
class Coarsening {
 public:
  Coarsening(const SymmetricMatrix& matrix, const Adjacency& adjacency)
      : matrix_(matrix), adjacency_(adjacency), strong_pull_(size()), coarse_number_(size(), undecided) {
    parallel_for(size(), [&](Index v) {
      double strongest = 0;
      for (const Adjacency::Neighbour& neighbour : adjacency[v]) strongest = std::max(strongest, pull(neighbour.edge));
      strong_pull_[v] = strongest / 4;
      if (!(strongest > matrix.diagonal[v] / 50)) coarse_number_[v] = alone;
    });
    choose_coarse_vertices();
  }

  /// Interpolates from the strong coarse neighbours, then improves that by a Jacobi sweep, which brings in the
  /// positive entries of obtuse triangles. Constants are kept, except beside vertices that are held near 0.
  [[nodiscard]] Prolongation prolongation() const {
    const Prolongation direct = by_rows(3, [&](Index v, Terms& terms) { return direct_row(v, terms); });
    return by_rows(Prolongation::widest, [&](Index v, Terms& terms) { return relaxed_row(v, direct, terms); });
  }

 private:
  static constexpr Index undecided = -1;
  static constexpr Index fine = -2;
  static constexpr Index alone = -3;  // fixed, or ruled by its diagonal: the smoother needs no help
  using Terms = Combination<48>;

  [[nodiscard]] Index size() const { return adjacency_.vertex_count(); }
  [[nodiscard]] double pull(Index edge) const { return -matrix_.off_diagonal[edge]; }

  /// Each vertex in turn becomes coarse, unless it depends strongly on one that already is.
  void choose_coarse_vertices() {
    for (Index v = 0; v < size(); ++v) {
      if (coarse_number_[v] != undecided) continue;
      coarse_number_[v] = static_cast<Index>(twins_.size());
      twins_.push_back(v);
      for (const auto [vertex, edge] : adjacency_[v]) {
        if (coarse_number_[vertex] == undecided && pull(edge) >= strong_pull_[vertex]) coarse_number_[vertex] = fine;
      }
    }
    if (twins_.empty()) twins_.push_back(coarse_number_[0] = 0);  // no level is empty
  }

  /// Fills the terms of a fine vertex, up to a factor, and returns the sum that their weights are to have.
  double direct_row(Index v, Terms& terms) const {
    double pulls = 0;
    double row_sum = matrix_.diagonal[v];
    bool held = false;
    for (const auto [vertex, edge] : adjacency_[v]) {
      held = held || matrix_.fixed[vertex] != 0;
      row_sum -= pull(edge);
      if (coarse_number_[vertex] < 0 || pull(edge) < strong_pull_[v]) continue;
      terms.add(coarse_number_[vertex], pull(edge) / matrix_.diagonal[v]);
      pulls += pull(edge);
    }
    return held && row_sum > 0 ? pulls / (pulls + row_sum) : 1;
  }

  /// The same, from the rows of all neighbours.
  double relaxed_row(Index v, const Prolongation& before, Terms& terms) const {
    double sum = 0;
    double pulls = 0;
    bool held = false;
    for (const auto [neighbour, edge] : adjacency_[v]) {
      held = held || coarse_number_[neighbour] == alone;
      const double factor = pull(edge) / matrix_.diagonal[v];
      pulls += factor;
      for (const auto [vertex, weight] : before[neighbour]) {
        if (weight == 0) break;
        terms.add(vertex, factor * weight);
        sum += factor * weight;
      }
    }
    return held || pulls < 0.5 ? sum : sum / pulls;
  }

  template <class Row>
  [[nodiscard]] Prolongation by_rows(int width, const Row& fill) const {
    Prolongation result(width, size(), twins_);
    parallel_for(size(), [&](Index v) {
      if (coarse_number_[v] >= 0) result.row(v)[0] = {coarse_number_[v], 1};
      if (coarse_number_[v] != fine) return;
      Terms terms;
      const double sum = fill(v, terms);
      keep_largest(terms.shares(), sum, result.row(v));
    });
    return result;
  }

  /// Short rows keep the coarse matrices sparse.
  static void keep_largest(std::span<Summand> terms, double sum, std::span<Summand> row) {
    const auto lighter = [](Summand a, Summand b) { return std::abs(a.weight) < std::abs(b.weight); };
    double kept = 0;
    for (std::size_t i = 0; i < std::min(row.size(), terms.size()); ++i) {
      std::swap(terms[i], *std::max_element(terms.begin() + i, terms.end(), lighter));
      if (std::abs(terms[i].weight) < std::abs(terms[0].weight) / 10) break;
      row[i] = terms[i];
      kept += row[i].weight;
    }
    if (sum <= 0 || kept < sum / 50) return;
    for (Summand& share : row) share.weight *= static_cast<float>(sum / kept);
  }

  const SymmetricMatrix& matrix_;
  const Adjacency& adjacency_;
  Eigen::VectorXd strong_pull_;
  std::vector<Index> coarse_number_;
  std::vector<Index> twins_;
};

}  // namespace ptcfem::detail
