#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "ptcfem/branch/inertia.hpp"
#include "ptcfem/branch/instance.hpp"
#include "ptcfem/branch/lagrange/pencil.hpp"
#include "ptcfem/solve/solve_system.hpp"

namespace ptcfem::detail {

/// A system in one Lagrange space. It models SearchInstance.
template <int Dim>
class LagrangeInstance {
 public:
  using Function = LagrangeFields<Dim>;

  LagrangeInstance(SystemData<Dim> system, const Function& start)
      : model_(on_chart(std::move(system), *start.space.mesh().chart())),
        problem_(model_, {start}, ScaledInnerProduct::weights(), stopwatch_),
        is_finite_(problem_.linearise()) {}

  [[nodiscard]] LagrangeProblem<Dim>& at() { return problem_; }
  [[nodiscard]] const WeakForm<Dim>& form() const { return problem_.form; }
  [[nodiscard]] Function function() const { return problem_.fields(); }
  [[nodiscard]] LagrangePencil<Dim> pencil() const { return LagrangePencil<Dim>(form()); }
  [[nodiscard]] bool is_finite() const { return is_finite_; }

  bool relinearise() {
    problem_.constrain();
    return is_finite_ = problem_.linearise();
  }

  /// Of the last factorisation.
  [[nodiscard]] Inertia inertia() {
    return {problem_.solver()->negative_pivots(), form().symmetry == Symmetry::symmetric,
            model_.system.constant_count() > 0};
  }

  /// The integrals of the shape functions, a few of which may be negative.
  [[nodiscard]] Vector mean_weights() const {
    const Vector integrals = form().apply({.mass = 1}, Vector::Ones(form().unknowns.size()));
    const Vector weights = form().part(integrals, 0).cwiseMax(0);
    return weights / weights.sum();
  }

  [[nodiscard]] Vector within_bounds(Vector values) const {
    const Index nodes = form().space.size();
    for (Index i = 0; i < form().field_count() * nodes; ++i)
      values[i] = model_.system.equations[i / nodes].stated.bounds.clamp(values[i]);
    return values;
  }

  [[nodiscard]] double reach(const Vector& from, const Vector& to) const {
    return reach_before_poles(form(), from, to);
  }

  [[nodiscard]] double stiffness(const Vector& mode, const Vector& values) const {
    WeakForm<Dim> there(model_, form().space, Scheme::galerkin);
    there.linearise(values);
    return there.residual.allFinite() ? quadratic_form(there, mode) : infinity;
  }

  [[nodiscard]] Vector mirrored(const Vector& values, int axis) const {
    const LagrangeSpace<Dim>& space = form().space;
    const BoundingBox<Dim> box = bounding_box(space.mesh().flat());
    Vector image = values;
    for (int field = 0; field < form().field_count(); ++field) {
      const LagrangeSolution<Dim> own(space, form().part(values, field), {});
      space.for_nodes([&](Index cell, int i, Index node) {
        Point<Dim> x = space.mesh().map(cell)(space.element().nodes[i]).x;
        x[axis] = box.low[axis] + box.high[axis] - x[axis];
        image[field * space.size() + node] = own.nearest_value(x);
      });
    }
    return image;
  }

 protected:
  /// vᵀJv.
  static double quadratic_form(const WeakForm<Dim>& form, const Vector& v) {
    Dense by_cell = Dense::Zero(form.cell_count(), form.unknowns.local_size());
    form.for_cells([&](CellAssembler<Dim>& own, Index cell) {
      add_cell_product(symmetric_cell_matrix(form, own, cell), form.unknowns.of(cell), v, rows_of(by_cell)[cell]);
    });
    return dot(form.unknowns.assemble(by_cell), v);
  }

  Model<Dim> model_;
  Stopwatch stopwatch_;
  LagrangeProblem<Dim> problem_;
  bool is_finite_;
};

/// It models FamilyInstance.
template <int Dim>
class LagrangeFamilyInstance : public LagrangeInstance<Dim> {
 public:
  LagrangeFamilyInstance(const Family<SystemData<Dim>>& systems, double p, const LagrangeFields<Dim>& start)
      : LagrangeInstance<Dim>(member_for(start, systems, p), start), family(systems), parameter(p) {}

  void set_parameter(double p) {
    if (std::exchange(parameter, p) == p) return;
    this->model_ = model_at(p);
    this->problem_.form.unknowns = Unknowns<Dim>(this->model_, this->form().space);
  }

  Vector change_of_residual(Vector& values, double p) {
    return visit(values, p, [&](const WeakForm<Dim>& there) {
      Vector change = there.residual - this->form().residual;
      for (const auto& fixed : there.unknowns.fixed_values()) change[fixed.first] = 0;
      return change;
    });
  }

  AlongMode along(const Vector& mode, Vector& values, double p) {
    return visit(values, p, [&](const WeakForm<Dim>& there) {
      return AlongMode{this->quadratic_form(there, mode), dot(mode, there.residual)};
    });
  }

  const Family<SystemData<Dim>>& family;
  double parameter;

 private:
  static SystemData<Dim> member_for(const LagrangeFields<Dim>& u, const Family<SystemData<Dim>>& systems, double p) {
    SystemData<Dim> system = systems.member(p);
    require_same_domain(system.mesh, u.space.mesh().chart()->stated(), p);
    check_complete(system);
    if (system.field_count() == u.field_count && system.constant_count() == u.constant_count()) return system;
    throw std::invalid_argument(
        message("the family's system at the parameter ", p, " has other fields or unknowns; keep them the same"));
  }

  [[nodiscard]] Model<Dim> model_at(double p) const {
    return Model<Dim>(on_chart(member_for(this->function(), family, p), *this->form().space.mesh().chart()));
  }

  template <class Look>
  auto visit(Vector& values, double p, const Look& look) const {
    const Model<Dim> model = model_at(p);
    WeakForm<Dim> there(model, this->form().space, Scheme::galerkin);
    for (const auto& [unknown, value] : there.unknowns.fixed_values()) values[unknown] = value;
    there.unknowns.share(values);
    there.linearise(values);
    return look(there);
  }
};

/// The interpolant of some fields in the space of others.
template <int Dim>
Vector sampled_on(const LagrangeFields<Dim>& target, const LagrangeFields<Dim>& function) {
  const bool is_same =
      &target.space.mesh() == &function.space.mesh() && target.space.degree() == function.space.degree();
  return is_same ? function.values : function.on(target.space).values;
}

/// All fields and constants of a result on Lagrange elements. A field that tends to 0 ends a run as noise just above
/// the underflow of its square. That must not pass for its size.
template <int Dim>
LagrangeFields<Dim> fields_of(const Result<Dim>& result, int field_count, Index constant_count) {
  const LagrangeSpace<Dim> space = lagrange_part(result.solution())->function.space;
  LagrangeFields<Dim> all{space, field_count, Vector(field_count * space.size() + constant_count)};
  for (int field = 0; field < field_count; ++field) {
    constexpr double decayed = 1e-140;
    const Vector& own = lagrange_part(result.solution({field}))->function.values;
    all.values.segment(field * space.size(), space.size()) = (largest_magnitude(own) > decayed ? 1 : 0) * own;
  }
  for (int k = 0; k < constant_count; ++k)
    all.values[field_count * space.size() + k] = result.unknown({k, false}).value;
  return all;
}

/// A uniform cut of the mesh of a space; null if the space would then have too many nodes.
template <int Dim>
std::shared_ptr<const CurvedMesh<Dim>> refine_within(Index max_nodes, const Model<Dim>& model,
                                                     const LagrangeSpace<Dim>& space) {
  const Mesh<Dim>& flat = space.mesh().flat();
  auto finer = curved_mesh(model, space.mesh().chart(), uniform_refinement(flat, Topology<Dim>(flat)).mesh);
  const bool fits = finer->cell_count() > flat.cell_count() && space_size(*finer, space.degree()) <= max_nodes;
  return fits ? finer : nullptr;
}

/// The fewest nodes on which so many of the lowest modes can be told apart.
template <int Dim>
Index nodes_for_modes(Index count) {
  return by_dimension<Dim>(16, 80) * (count + 3);
}

}  // namespace ptcfem::detail
