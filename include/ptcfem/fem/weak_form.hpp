#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "ptcfem/fem/field_coefficients.hpp"

namespace ptcfem::detail {

/// How the weak form is integrated.
enum class Scheme {
  galerkin,  ///< as it stands, with Gauss points
  upwind,    ///< with upwind diffusion
  monotone   ///< degree 1 with upwind diffusion and a lumped reaction, which does not overshoot in an unresolved layer
};

/// A system in a Lagrange space: its residual, its matrices and its norms, cell by cell.
template <int Dim>
class WeakForm {
 public:
  using Assembler = CellAssembler<Dim>;
  static constexpr int channels = 1 + Dim;

  WeakForm(const Model<Dim>& stated, LagrangeSpace<Dim> functions, Scheme integration)
      : model(stated),
        space(std::move(functions)),
        unknowns(model, space),
        scheme(integration),
        shapes_(
            cached<ShapeTables<Dim>>(space.degree(), scheme == Scheme::monotone ? 0 : gauss_points(space.degree()))),
        coefficients_(std::size_t{1} * cell_count() * field_count() * shapes_.cell.point_count()) {}

  /// They integrate the square of an element exactly, and in 1D, where points are cheap, two degrees more.
  static int gauss_points(int degree) { return degree + 3 - Dim; }

  [[nodiscard]] int field_count() const { return model.system.field_count(); }
  [[nodiscard]] Index cell_count() const { return space.mesh().cell_count(); }
  [[nodiscard]] Assembler assembler() const { return {model, space, unknowns, shapes_}; }
  [[nodiscard]] auto part(const Vector& vector, int field) const {
    return vector.segment(field * space.size(), space.size());
  }

  /// Calls visit(assembler, cell) on all threads, with the assembler placed in the cell.
  template <class Visit>
  void for_cells(const Visit& visit) const {
    for_cell_runs(cell_count(), shapes_.cell.point_count(), [&](Index begin, Index end) {
      Assembler own = assembler();
      for (Index cell = begin; cell < end; ++cell) {
        own.place(cell);
        visit(own, cell);
      }
    });
  }

  /// Evaluates the residual and the coefficients at the values, which must stay as they are while matrices are made.
  void linearise(const Vector& values) {
    values_ = &values;
    scales.clear();
    for (int field = 0; field < field_count(); ++field) scales.push_back(part(values, field).cwiseAbs().maxCoeff());
    if (scheme != Scheme::galerkin && upwinding.empty()) find_upwinding();
    cell_residuals.setZero(cell_count(), unknowns.local_size());
    std::vector<FieldSurvey> surveys(std::size_t{1} * cell_count() * field_count());
    std::atomic<bool> is_symmetric = true;
    for_cells([&](Assembler& own, Index cell) {
      evaluate_cell(own, cell);
      for (int field = 0; field < field_count(); ++field)
        surveys[cell * field_count() + field] = take_coefficients(own, cell, field);
      const auto add = [&] {
        own.add_residual(rows_of(cell_residuals)[cell]);
        if (is_symmetric && !own.integrand.is_symmetric()) is_symmetric = false;
      };
      add();
      for_flux_sides(own, cell, add);
    });
    has_symmetric_fields = is_symmetric;
    symmetry = is_symmetric && model.system.constants.empty() ? Symmetry::symmetric : Symmetry::general;
    residual = unknowns.assemble(cell_residuals);
    for (int k = 0; k < model.system.constant_count(); ++k)
      residual[field_count() * space.size() + k] += model.system.integrals[k].value;
    sizes.clear();
    lacks_ellipticity.reset();
    rises_ = has_flow_ = false;
    for (int field = 0; field < field_count(); ++field) {
      FieldSurvey whole;
      for (Index cell = 0; cell < cell_count(); ++cell) whole += surveys[cell * field_count() + field];
      sizes.push_back(whole.size);
      rises_ |= whole.rises;
      has_flow_ |= whole.has_flow;
      if (whole.is_degenerate) complete_diffusion(field);
    }
  }

  /// Adds −F′ and a form on each field to the matrix of a cell.
  void add_matrix(Assembler& own, Index cell, Dense& matrix, Symmetry part_wanted,
                  const FormWeights& added = {}) const {
    own.place(cell);
    evaluate_cell(own, cell);
    for (int field = 0; field < field_count() && added.gradient + added.rate + added.mass != 0; ++field) {
      const auto at = coefficients(cell, field);
      double* const slopes = own.integrand.slopes(field * channels, field * channels);
      for (int q = 0; q < own.count(); ++q) slopes[q] += at[q].reaction(added, model.length);
      add_diffusion_slopes(own, field, [&](int q) { return added.gradient * at[q].diffusion; });
    }
    own.add_matrix(matrix, part_wanted);
    for_flux_sides(own, cell, [&] { own.add_matrix(matrix, part_wanted); });
  }

  /// The form on each field of a vector: a row for each cell, and a column for each field.
  [[nodiscard]] Dense cell_squares(const Vector& v, const FormWeights& form) const {
    Dense squares = Dense::Zero(cell_count(), field_count());
    for_images(v, form, [&](Assembler& own, Index cell, int field, const Dense& rows, const Dense& images) {
      for (int a = 0; a < channels; ++a)
        squares(cell, field) += rows.row(a).cwiseProduct(images.row(a)).dot(own.weights);
    });
    return squares;
  }

  /// The root of the form on each field.
  [[nodiscard]] Vector norms(const Vector& v, const FormWeights& form) const {
    return cell_squares(v, form).colwise().sum().cwiseMax(0).cwiseSqrt();
  }

  /// The matrix of the form times a vector.
  [[nodiscard]] Vector apply(const FormWeights& form, const Vector& v) const {
    Dense moments = Dense::Zero(cell_count(), unknowns.local_size());
    for_images(v, form, [&](Assembler& own, Index cell, int field, const Dense& /*rows*/, const Dense& images) {
      own.integrate(rows_of(images), 1, &moments(cell, field * space.element().size()));
    });
    return unknowns.assemble(moments);
  }

  /// Whether ∂f/∂u > 0 anywhere for a field.
  [[nodiscard]] bool rises() const { return rises_; }
  /// Whether any field is carried along.
  [[nodiscard]] bool has_flow() const { return has_flow_; }

  /// By how much the reaction or the flow outruns diffusion across a cell, at most.
  [[nodiscard]] double stiffness(Index cell, int field) const {
    const auto inverse = space.mesh().map(cell).flat().inverse;
    const double per_width = inverse.norm();
    double largest = 0;
    for (const FieldCoefficients<Dim>& at : coefficients(cell, field)) {
      largest = std::max(
          largest, (at.rate + at.speed * per_width) / (2 * (inverse * at.diffusion * inverse.transpose()).trace()));
    }
    return largest;
  }

  /// Of a field at the points of a cell.
  [[nodiscard]] std::span<const FieldCoefficients<Dim>> coefficients(Index cell, int field) const {
    return {&coefficients_[place(cell, field)], static_cast<std::size_t>(shapes_.cell.point_count())};
  }

  const Model<Dim>& model;
  LagrangeSpace<Dim> space;
  Unknowns<Dim> unknowns;
  Scheme scheme;
  double diffusion_factor = 1;                             ///< on the first field, which widens its fronts
  std::vector<Eigen::Matrix<double, Dim, Dim>> upwinding;  ///< of each cell and field, from the first values

  std::vector<double> scales;  ///< max |u| of each field
  std::vector<FieldSize> sizes;
  /// A field and a cell in which it diffuses backwards, by more than the wiggles of u explain.
  std::optional<std::pair<int, Index>> lacks_ellipticity;
  Dense cell_residuals;
  Vector residual;  ///< their sum; at a Dirichlet node, minus the flux
  Symmetry symmetry = Symmetry::symmetric;
  bool has_symmetric_fields = true;  ///< F′ is symmetric but for the border of the unknown constants

 private:
  [[nodiscard]] std::size_t place(Index cell, int field) const {
    return (std::size_t{1} * cell * field_count() + field) * shapes_.cell.point_count();
  }

  template <class Diffusion>
  static void add_diffusion_slopes(Assembler& own, int field, const Diffusion& diffusion) {
    for (int entry = 0; entry < Dim * Dim; ++entry) {
      double* const slopes =
          own.integrand.slopes(field * channels + 1 + entry / Dim, field * channels + 1 + entry % Dim);
      for (int q = 0; q < own.count(); ++q) slopes[q] += diffusion(q)(entry / Dim, entry % Dim);
    }
  }

  void evaluate_cell(Assembler& own, Index cell) const {
    own.load(*values_, scales);
    own.integrand.add_cell_terms(space.mesh().piece(cell));
    if (diffusion_factor != 1) own.integrand.scale_flux(0, diffusion_factor);
    for (int field = 0; !upwinding.empty() && field < field_count(); ++field) {
      const auto& added = upwinding[cell * field_count() + field];
      if (added.isZero(0)) continue;
      const auto gradients = rows_of(own.integrand.arguments).from(field * channels, 0);
      const auto fluxes = rows_of(own.integrand.values).from(field * channels, 0);
      for (int q = 0; q < own.count(); ++q)
        Assembler::set_vector(fluxes, q, Assembler::vector_at(fluxes, q) + added * Assembler::vector_at(gradients, q));
      add_diffusion_slopes(own, field, [&](int) { return added; });
    }
  }

  /// Calls visit() with the assembler on each side of the cell that has a flux condition.
  template <class Visit>
  void for_flux_sides(Assembler& own, Index cell, const Visit& visit) const {
    for (int side = 0; side <= Dim; ++side) {
      bool is_placed = false;
      for (int field = 0; field < field_count(); ++field) {
        const BoundaryCondition<Dim>* condition = model.condition(space.mesh(), cell, side, field);
        if (condition == nullptr || condition->fixes_value) continue;
        if (!std::exchange(is_placed, true)) {
          own.place(cell, side);
          own.load(*values_, scales);
        }
        own.integrand.add_source(field, condition->flux);
      }
      if (is_placed) visit();
    }
  }

  void find_upwinding() {
    std::vector<Eigen::Matrix<double, Dim, Dim>> found(std::size_t{1} * cell_count() * field_count());
    for_cells([&](Assembler& own, Index cell) {
      evaluate_cell(own, cell);
      for (int field = 0; field < field_count(); ++field)
        found[cell * field_count() + field] = upwind_diffusion(own, space.mesh().map(cell), field);
    });
    upwinding = std::move(found);
  }

  /// From the terms that the assembler has evaluated.
  FieldSurvey take_coefficients(const Assembler& own, Index cell, int field) {
    FieldSurvey found;
    const auto u = rows_of(own.integrand.arguments).from(field * channels, 0);
    for (int q = 0; q < own.count(); ++q) {
      FieldCoefficients<Dim>& at =
          coefficients_[place(cell, field) + q] = {own.integrand, field, q, scales[field], model.length};
      const Point<Dim> gradient = Assembler::vector_at(u, q);
      const double rate = at.rate + std::abs(at.rate_of_diffusion(model.length));
      found += {
          {own.weights[q] * std::abs(gradient.dot(at.diffusion * gradient)), own.weights[q] * rate * u[0][q] * u[0][q]},
          at.slope > 0,
          at.speed > 0,
          !at.is_elliptic()};
      if (at.is_elliptic()) at.rate = rate;
    }
    return found;
  }

  /// Where K vanishes, as in a power-law fluid at rest, its mean stands in for it.
  void complete_diffusion(int field) {
    constexpr double wiggle = 1e-3;  // of the mean
    const int points = shapes_.cell.point_count();
    double sum = 0;
    double count = 0;
    for (Index cell = 0; cell < cell_count(); ++cell) {
      for (const FieldCoefficients<Dim>& at : coefficients(cell, field)) {
        sum += at.is_elliptic() ? at.diffusion.trace() / Dim : 0;
        count += at.is_elliptic() ? 1 : 0;
      }
    }
    for (Index cell = 0; cell < cell_count(); ++cell) {
      for (FieldCoefficients<Dim>& at : std::span(&coefficients_[place(cell, field)], points)) {
        if (at.is_elliptic()) continue;
        at.diffusion += wiggle * sum / std::max(count, 1.0) * at.diffusion.Identity();
        if (!at.is_elliptic() && !at.diffusion.isZero(0)) lacks_ellipticity = {field, cell};
        at.diffusion = (count > 0 ? sum / count : 1) * at.diffusion.Identity();
        at.rate += at.rate_of_diffusion(model.length);
      }
    }
  }

  /// Calls visit(assembler, cell, field, rows, images) with the channels of v, and what the form makes of them.
  template <class Visit>
  void for_images(const Vector& v, const FormWeights& form, const Visit& visit) const {
    for_cells([&](Assembler& own, Index cell) {
      thread_local Dense rows;
      thread_local Dense images;
      rows.resize(channels, own.count());
      images.resize(channels, own.count());
      for (int field = 0; field < field_count(); ++field) {
        own.interpolate(v, field, rows_of(rows));
        const auto at = coefficients(cell, field);
        for (int q = 0; q < own.count(); ++q) {
          images(0, q) = at[q].reaction(form, model.length) * rows(0, q);
          Assembler::set_vector(rows_of(images), q,
                                form.gradient * at[q].diffusion * Assembler::vector_at(rows_of(rows), q));
        }
        visit(own, cell, field, rows, images);
      }
    });
  }

  const ShapeTables<Dim>& shapes_;
  std::vector<FieldCoefficients<Dim>> coefficients_;
  const Vector* values_ = nullptr;
  bool rises_ = false;
  bool has_flow_ = false;
};

}  // namespace ptcfem::detail
