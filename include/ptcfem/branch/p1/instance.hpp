#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "ptcfem/branch/instance.hpp"
#include "ptcfem/branch/p1/pencil.hpp"
#include "ptcfem/linear/automatic_solver.hpp"
#include "ptcfem/linear/small_matrix.hpp"
#include "ptcfem/solve/p1_run.hpp"
#include "ptcfem/solve/start.hpp"

namespace ptcfem::detail {

/// A problem and a run of linear elements on it. It models SearchInstance once a function is placed.
template <int Dim>
struct P1Instance {
  using Function = NodalValues<Dim>;

  template <class Solver = AutomaticSolver>
  explicit P1Instance(ProblemData<Dim> stated, const Options& options = {}, Settings settings = {}, Solver solver = {},
                      LinearElements elements = {})
      : problem(std::move(stated)),
        run(problem, std::move(elements), options, std::move(settings), std::move(solver)) {}
  P1Instance(const P1Instance&) = delete;
  P1Instance& operator=(const P1Instance&) = delete;
  ~P1Instance() = default;

  /// Linearises at a function, with no lumping.
  P1Problem<Dim>& place(Function function) {
    run.begin({std::move(function), {.relative_error = 0}});
    return at();
  }

  [[nodiscard]] P1Problem<Dim>& at() const { return run.discrete(); }
  [[nodiscard]] Function function() const { return {at().mesh(), at().values}; }
  [[nodiscard]] P1Pencil<Dim> pencil() const { return P1Pencil<Dim>(at()); }
  [[nodiscard]] bool is_finite() const { return at().is_finite(); }

  bool relinearise() {
    at().space.constrain(at().values);
    return at().linearise();
  }

  [[nodiscard]] Vector mean_weights() const {
    const Vector weights = mass_matrix(at().space).diagonal;
    return weights / weights.sum();
  }

  [[nodiscard]] static Vector within_bounds(Vector values) { return values; }

  [[nodiscard]] double reach(const Vector& from, const Vector& to) const {
    const std::optional<Singularity> pole = at().singularity_between(from, to);
    return pole ? std::min(pole->reach, 1 - machine_epsilon) : 1;
  }

  double stiffness(const Vector& mode, const Vector& values) {
    linearise(at().space, {at().sampler.bounds, largest_magnitude(values)}, values, elsewhere);
    return elsewhere.residual.allFinite() ? quadratic_form(elsewhere.reaction, mode) : infinity;
  }

  [[nodiscard]] Vector mirrored(const Vector& values, int axis) const {
    const Mesh<Dim>& mesh = at().mesh();
    const Locator<Dim> locator(mesh);
    const BoundingBox<Dim> box = bounding_box(mesh);
    return tabulate(size_of(values), [&](Index v) {
      Point<Dim> x = mesh.vertices()[v];
      x[axis] = box.low[axis] + box.high[axis] - x[axis];
      const Location<Dim> found = locator.nearest(x);
      return interpolate(gather(values, mesh.cells()[found.cell]), found.barycentric);
    });
  }

  ProblemData<Dim> problem;
  PlainP1Run<Dim> run;
  Linearisation elsewhere;  // than at the iterate
};

/// It models FamilyInstance.
template <int Dim>
struct P1FamilyInstance : P1Instance<Dim> {
  using P1Instance<Dim>::at;
  using P1Instance<Dim>::elsewhere;

  template <class... Rest>
  P1FamilyInstance(const Family<ProblemData<Dim>>& problems, double p, NodalValues<Dim> start, const Rest&... rest)
      : P1Instance<Dim>(problems.member(p), rest...), family(problems), parameter(p) {
    this->place(std::move(start));
  }

  void set_parameter(double p) {
    restate(p);
    at().space.constrain(at().values);
  }

  Vector change_of_residual(Vector& values, double p) {
    return visit(values, p, [&]() -> Vector { return elsewhere.residual - at().residual(); });
  }

  AlongMode along(const Vector& mode, Vector& values, double p) {
    return visit(values, p, [&] {
      return AlongMode{at().space.gradient_square(mode) + quadratic_form(elsewhere.reaction, mode),
                       dot(mode, elsewhere.residual)};
    });
  }

  const Family<ProblemData<Dim>>& family;
  double parameter;

 private:
  /// Linearises elsewhere, and looks while the space is that of the other parameter.
  template <class Look>
  auto visit(Vector& values, double p, const Look& look) {
    const double former = parameter;
    restate(p);
    at().space.constrain(values);
    linearise(at().space, at().sampler, values, elsewhere);
    auto seen = look();
    restate(former);
    return seen;
  }

  void restate(double p) {
    if (p == parameter) return;
    ProblemData<Dim> next = family.member(p);
    require_same_domain(next.mesh, this->problem.mesh, p);
    this->problem = std::move(next);
    parameter = p;
    at().read_data();
  }
};

template <int Dim>
NodalValues<Dim> nodal_values(const Solution<Dim>& function) {
  return {function.mesh(), function.values()};
}

/// The interpolant of a function on another mesh of its domain.
template <int Dim>
Vector sampled_on(const Mesh<Dim>& mesh, const NodalValues<Dim>& function) {
  if (&mesh.data() == &function.mesh.data()) return function.values;
  const Locator<Dim> locator(function.mesh);
  Vector values(mesh.vertex_count());
  parallel_for(mesh.vertex_count(), [&](Index v) {
    const Location<Dim> found = locator.nearest(mesh.vertices()[v]);
    values[v] = interpolate(gather(function.values, function.mesh.cells()[found.cell]), found.barycentric);
  });
  return values;
}

template <int Dim>
Vector sampled_on(const NodalValues<Dim>& target, const NodalValues<Dim>& function) {
  return sampled_on(target.mesh, function);
}

/// Cuts the mesh uniformly and carries the functions along, unless that passes the limit.
template <int Dim>
bool refine_within(Index max_vertices, NodalValues<Dim>& function, Basis* others = nullptr) {
  const Topology<Dim> topology(function.mesh);
  if (function.mesh.vertex_count() > max_vertices - topology.graph->edge_count()) return false;
  Refined<Dim> finer = uniform_refinement(function.mesh, topology);
  if (finer.mesh.vertex_count() == function.mesh.vertex_count()) return false;
  for (std::size_t k = 0; others != nullptr && k < others->size(); ++k)
    (*others)[k] = prolong(finer.ancestry, (*others)[k]);
  function = {std::move(finer.mesh), prolong(finer.ancestry, function.values)};
  return true;
}

}  // namespace ptcfem::detail
