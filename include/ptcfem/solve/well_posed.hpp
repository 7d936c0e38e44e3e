#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "ptcfem/fem/lagrange_function.hpp"
#include "ptcfem/fem/weak_form.hpp"

namespace ptcfem::detail {

template <int Dim>
std::string not_elliptic(const WeakForm<Dim>& form, int field, Index cell) {
  Corners<Dim> centre{};
  centre.fill(1.0 / (Dim + 1));
  return message("the equation of \"", form.model.system.equations[field].name, "\" is not elliptic near ",
                 form.space.mesh().map(cell)(centre).x);
}

/// Refuses a system that has no unique solution whatever the guess. The guess itself proves nothing, since ε may vanish
/// there or f be flat, so the terms are tried at rough states of every size round it.
template <int Dim>
class WellPosedness {
 public:
  WellPosedness(const Model<Dim>& model, const LagrangeFields<Dim>& guess)
      : system_(model.system), guess_(guess.values), form_(model, guess.space, Scheme::galerkin) {}

  void check() {
    for (int field = 0; field < system_.field_count(); ++field) {
      check_elliptic(field);
      check_bounds(field);
      const auto& fixed = form_.unknowns.fixed_values();
      const Index size = form_.space.size();
      if (std::any_of(fixed.begin(), fixed.end(), [&](const auto& node) { return node.first / size == field; }))
        continue;
      if (!has_effect(field * size, size) || is_conserved(field)) {
        throw std::invalid_argument(
            message("nothing determines the level of the field \"", system_.equations[field].name,
                    "\"; give it a Dirichlet or Robin condition, or an integral condition with an unknown source"));
      }
    }
    for (int k = 0; k < system_.constant_count(); ++k) {
      if (has_effect(size_of(guess_) - system_.constant_count() + k, 1)) continue;
      throw std::invalid_argument(message("nothing determines the unknown \"", system_.constants[k].name,
                                          "\"; use it in an equation or a boundary condition"));
    }
  }

 private:
  static constexpr std::array amplitudes{1e-3, 0.3, -0.3, 30.0, -30.0, 1e-12, 1e6, -1e6, 1e12, 1e24};

  /// The guess, with a relative roughness; where it is 0, an absolute one.
  [[nodiscard]] Vector rough(double amplitude) const {
    return tabulate(size_of(guess_), [&](Index i) {
      return guess_[i] + amplitude * scattered_point<1>(i)[0] * (guess_[i] == 0 ? 1 : std::abs(guess_[i]));
    });
  }

  /// Data such as sin(πx) miss a bound of 0 by a rounding error, which is forgiven.
  void check_bounds(int field) const {
    double largest = 0;
    std::array<double, 2> worst{};  // a value, and the nearest one that is allowed
    for (const auto& [unknown, value] : form_.unknowns.fixed_values()) {
      if (unknown / form_.space.size() != field) continue;
      largest = std::max(largest, std::abs(value));
      const double allowed = system_.equations[field].stated.bounds.clamp(value);
      if (std::abs(allowed - value) > std::abs(worst[1] - worst[0])) worst = {value, allowed};
    }
    if (std::abs(worst[1] - worst[0]) <= 1e-12 * largest) return;
    throw std::invalid_argument(message("the Dirichlet value ", worst[0], " of \"", system_.equations[field].name,
                                        "\" lies beyond the bound ", worst[1], "; change the value or the bound"));
  }

  void check_elliptic(int field) const {
    std::vector<Index> suspects(form_.cell_count());
    std::iota(suspects.begin(), suspects.end(), 0);
    CellAssembler<Dim> own = form_.assembler();
    for (std::size_t trial = 0; trial < amplitudes.size() && !suspects.empty(); ++trial) {
      const Vector state = rough(amplitudes[trial]);
      std::erase_if(suspects, [&](Index cell) {
        own.place(cell);
        own.load(state, std::vector<double>(system_.field_count(), 0.0));
        own.integrand.add_flux(field, form_.space.mesh().piece(cell), false);
        return FieldCoefficients<Dim>(own.integrand, field, 0, 0, 1).is_elliptic();
      });
    }
    if (suspects.empty()) return;
    throw std::invalid_argument(not_elliptic(form_, field, suspects[0]) +
                                "; its flux must grow with its own gradient in every direction, as ε∇u does for ε > 0");
  }

  /// Whether the residual differs, by a test of one's choice, between any two common values of some unknowns.
  template <class Differ>
  bool varies_with_level(Vector state, Index first, Index count, const Differ& differ) {
    Vector before;
    for (const double level : amplitudes) {
      state.segment(first, count).setConstant(level);
      form_.linearise(state);
      if (before.size() != 0 && differ(before, form_.residual)) return true;
      before = form_.residual;
    }
    return false;
  }

  /// Whether any equation notices the common value of these unknowns.
  bool has_effect(Index first, Index count) {
    return varies_with_level(rough(amplitudes[0]), first, count, std::not_equal_to<>());
  }

  /// Whether the net source of a field is the same in every state, so that its equations are not independent. A source
  /// may be too weak to show beside the diffusion of a rough state, so level ones are tried too.
  bool is_conserved(int field) {
    constexpr double rough_rounding = 1e-12;  // of the terms of the net source
    constexpr double level_rounding = 1e-9;   // likewise; these have cancelled already
    const auto differ = [&](const Vector& a, const Vector& b, double rounding) {
      return std::abs(form_.part(a, field).sum() - form_.part(b, field).sum()) >
             rounding * (form_.part(a, field).cwiseAbs().sum() + form_.part(b, field).cwiseAbs().sum());
    };
    Vector first;
    for (const double amplitude : amplitudes) {
      const Vector state = rough(amplitude);
      form_.linearise(state);
      if (first.size() == 0) first = form_.residual;
      if (differ(first, form_.residual, rough_rounding)) return false;
    }
    const Index size = form_.space.size();
    return form_.part(first, field).allFinite() &&
           !varies_with_level(guess_, field * size, size,
                              [&](const Vector& a, const Vector& b) { return differ(a, b, level_rounding); });
  }

  const SystemData<Dim>& system_;
  const Vector& guess_;
  WeakForm<Dim> form_;
};

template <int Dim>
void check_well_posed(const Model<Dim>& model, const LagrangeFields<Dim>& guess) {
  WellPosedness<Dim>(model, guess).check();
}

}  // namespace ptcfem::detail
