#pragma once

// The formulas and the file that a problem is stated from.

#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "formula.hpp"
#include "ptcfem/ptcfem.hpp"
#include "values.hpp"

namespace cli {

/// A formula as one of the library's bulk functions.
template <int Dim>
class BulkFormula {
 public:
  BulkFormula(Formula formula, double parameter) : formula_(std::move(formula)), parameter_(parameter) {
    if (const auto value = constant(); value && !std::isfinite(*value)) {
      throw std::invalid_argument(message("the value is ", *value, "; it must be finite"));
    }
  }

  /// The value, if it is the same everywhere.
  [[nodiscard]] std::optional<double> constant() const {
    if (depends_on_u() || depends_on_x()) return std::nullopt;
    return formula_.evaluate({{{}, {}, {}, {&parameter_, 0}}}).value;
  }
  [[nodiscard]] bool depends_on_u() const { return formula_.uses('u'); }
  [[nodiscard]] bool depends_on_x() const { return formula_.uses('x') || formula_.uses('y'); }

  void evaluate(std::span<const ptcfem::Point<Dim>> x, std::span<const double> u, std::span<double> values,
                std::span<double> slopes) const {
    static_assert(sizeof(ptcfem::Point<Dim>) == Dim * sizeof(double));
    if (x.empty()) return;
    Variables variables = {{{u.data()}, {}, {}, {&parameter_, 0}}};
    for (int axis = 0; axis < Dim; ++axis) variables[1 + axis] = {x.front().data() + axis, Dim};
    formula_.evaluate(static_cast<int>(x.size()), variables, values.data(), slopes.data());
  }

 private:
  Formula formula_;
  double parameter_;
};

/// Parses each formula and reads each file once, however many values of p the problem is stated for.
template <int Dim>
class Sources {
 public:
  BulkFormula<Dim> formula(const std::string& text, bool may_use_u) {
    std::string allowed(variable_names.substr(0, 1 + Dim).substr(may_use_u ? 0 : 1));
    if (parameter) allowed += 'p';
    const Formula& parsed = formulas_.try_emplace({text, may_use_u}, text, allowed).first->second;
    uses_parameter = uses_parameter || parsed.uses('p');
    return {parsed, parameter.value_or(0)};
  }

  const ptcfem::Solution<Dim>& restart(const std::string& path) {
    return restart_ ? *restart_ : restart_.emplace(ptcfem::load<Dim>(path));
  }

  std::optional<double> parameter;  // without it, no formula may use p
  bool uses_parameter = false;

 private:
  std::map<std::pair<std::string, bool>, Formula> formulas_;
  std::optional<ptcfem::Solution<Dim>> restart_;
};

}  // namespace cli
