#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "ptcfem/core/dense.hpp"
#include "ptcfem/fem/gauss_rule.hpp"

namespace ptcfem::detail {

/// Functions on the reference cell at the points of a rule. They have 1 + Dim channels: the value, and the derivatives
/// by the reference coordinates. Data at the points are laid out channel by channel.
template <int Dim>
class Tabulation {
 public:
  static constexpr int channels = 1 + Dim;

  Tabulation() = default;

  /// The table has a row for each channel and point, and a column for each function.
  Tabulation(Rule<Dim> rule, Dense table)
      : rule_(std::move(rule)), by_point_(std::move(table)), by_function_(by_point_.transpose()) {}

  Tabulation(const Rule<Dim>& rule, const OrthonormalBasis<Dim>& basis) : Tabulation(rule, table_of(rule, basis)) {}

  [[nodiscard]] const Rule<Dim>& rule() const { return rule_; }
  [[nodiscard]] int point_count() const { return static_cast<int>(rule_.size()); }
  [[nodiscard]] int function_count() const { return static_cast<int>(by_point_.cols()); }
  [[nodiscard]] const Dense& by_point() const { return by_point_; }
  [[nodiscard]] const Dense& by_function() const { return by_function_; }

  /// All channels of a combination of the functions.
  void evaluate(const double* coefficients, double* at_points) const {
    std::fill_n(at_points, by_point_.rows(), 0.0);
    add_rows(at_points, coefficients, by_function_);
  }

  /// Adds to each function's moment the sum of its channels times the loads.
  void integrate(const double* loads, double* moments) const { add_rows(moments, loads, by_point_); }

  /// Adds a bilinear form to a matrix. coefficients[(a·channels + b)·point_count() + q] joins channel a of the test
  /// function with channel b of the trial function at point q.
  void add_form(const double* coefficients, Rows<double> matrix, bool upper_only) const {
    const int used = add_uniform_stiffness(coefficients, matrix) ? 1 : channels;
    const int size = used == 1 ? valued_count_ : function_count();
    thread_local Dense weighted;
    weighted.resize(by_point_.rows(), by_point_.cols());
    with_wide_vectors([&]() PTCFEM_DETAIL_KERNEL {
      used == 1 ? weigh<1>(coefficients, rows_of(weighted)) : weigh<channels>(coefficients, rows_of(weighted));
    });
    const Product form{matrix, rows_of(by_point_), rows_of(weighted), used * point_count()};
    upper_only ? add_upper_product(size, form) : add_product(size, size, form);
  }

  /// Prepares add_form for cells with a constant diffusion, where it saves two thirds of the work in 2D. It saves more
  /// if only the first functions have a value.
  void tabulate_stiffness(int valued_count) {
    valued_count_ = valued_count;
    stiffness_.setZero(Dim * Dim, function_count() * function_count());
    Dense weighted = by_point_;
    for (int row = 0; row < weighted.rows(); ++row) {
      for (int i = 0; i < function_count(); ++i) weighted(row, i) *= rule_[row % point_count()].weight;
    }
    for (int entry = 0; entry < Dim * Dim; ++entry) {
      add_product(function_count(), function_count(),
                  {{rows_of(stiffness_)[entry], function_count()},
                   rows_of(by_point_).from((1 + entry / Dim) * point_count(), 0),
                   rows_of(weighted).from((1 + entry % Dim) * point_count(), 0),
                   point_count()});
    }
  }

 private:
  static Dense table_of(const Rule<Dim>& rule, const OrthonormalBasis<Dim>& basis) {
    Dense table(channels * rule.size(), basis.size());
    for (std::size_t row = 0; row < channels * rule.size(); ++row)
      basis.evaluate_channel(static_cast<int>(row / rule.size()), rule[row % rule.size()].barycentric,
                             rows_of(table)[row]);
    return table;
  }

  /// Adds the terms with derivatives, if they are those of a constant diffusion.
  bool add_uniform_stiffness(const double* coefficients, Rows<double> matrix) const {
    if (stiffness_.size() == 0) return false;
    std::array<double, Dim * Dim> diffusion{};
    for (int entry = 1; entry < channels * channels; ++entry) {
      const int a = entry / channels;
      const int b = entry % channels;
      const double* const own = coefficients + entry * point_count();
      const double first = a == 0 || b == 0 ? 0 : diffusion[(a - 1) * Dim + b - 1] = own[0] / rule_[0].weight;
      for (int q = 0; q < point_count(); ++q) {
        if (!(std::abs(own[q] - first * rule_[q].weight) <= 1e-14 * std::abs(own[q]))) return false;
      }
    }
    with_wide_vectors([&]() PTCFEM_DETAIL_KERNEL {
      for (int i = 0, size = function_count(); i < size; ++i) {
        const Rows<const double> parts = rows_of(stiffness_).from(0, i * size);
        double* __restrict row = matrix[i];
        for (int j = 0; j < size; ++j) {
          double sum = 0;
          for (int entry = 0; entry < Dim * Dim; ++entry) sum += diffusion[entry] * parts[entry][j];
          row[j] += sum;
        }
      }
    });
    return true;
  }

  /// Of the first channels.
  template <int Used>
  [[gnu::always_inline]] void weigh(const double* coefficients, Rows<double> weighted) const {
    const int points = point_count();
    const int functions = Used == 1 ? valued_count_ : function_count();
    const Rows<const double> table = rows_of(by_point_);
    for (int a = 0; a < Used; ++a) {
      for (int q = 0; q < points; ++q) {
        std::array<double, Used> factors;
        for (int b = 0; b < Used; ++b) factors[b] = coefficients[(a * channels + b) * points + q];
        double* __restrict row = weighted[a * points + q];
        for (int i = 0; i < functions; ++i) {
          double sum = 0;
          for (int b = 0; b < Used; ++b) sum += factors[b] * table[b * points + q][i];
          row[i] = sum;
        }
      }
    }
  }

  Rule<Dim> rule_;
  Dense by_point_;
  Dense by_function_;
  int valued_count_ = 0;
  Dense stiffness_;  // a row for each pair of derivatives, with their products for all pairs of functions
};

}  // namespace ptcfem::detail
