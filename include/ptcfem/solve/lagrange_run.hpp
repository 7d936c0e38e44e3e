#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ptcfem/adapt/fit_chart.hpp"
#include "ptcfem/solve/adaptive_loop.hpp"
#include "ptcfem/solve/lagrange_start.hpp"
#include "ptcfem/solve/result.hpp"
#include "ptcfem/solve/run.hpp"
#include "ptcfem/solve/well_posed.hpp"

namespace ptcfem::detail {

/// The discretisation by Lagrange elements. Its refinement returns the next function itself.
struct LagrangeElements {
  template <int Dim>
  static LagrangeProblem<Dim> discretise(const Model<Dim>& model, LagrangeStart<Dim> start, const RunContext& context) {
    return {model, std::move(start), context.inner_product, context.stopwatch};
  }
};

/// Any controller behind one type, so that the loop is compiled once.
struct AnyController {
  template <Controller Policy>
  static AnyController of(Policy policy) {
    AnyController erased{policy.first_step_size,
                         [policy](const StepReport& report) mutable -> StepDecision { return policy.decide(report); }};
    if constexpr (requires { policy.needs_definite_matrix; })
      erased.needs_definite_matrix = policy.needs_definite_matrix;
    return erased;
  }

  double first_step_size;
  std::function<StepDecision(const StepReport&)> decide;
  bool needs_definite_matrix = false;
};

/// The degree that meets the tolerances soonest if u is smooth: about one for each digit.
template <int Dim>
int economic_degree(const Accuracy<Dim>& accuracy) {
  constexpr int lowest = by_dimension<Dim>(4, 3);
  constexpr int highest = 8;
  constexpr double unknown_digits = 5;  // an absolute tolerance alone does not tell them
  const double tolerance = accuracy.relative_tolerance;
  const double of_norm = tolerance > 0 ? -std::log10(tolerance) : accuracy.has_tolerance() ? unknown_digits : 0;
  return std::clamp(static_cast<int>(std::lround(1.2 + 0.8 * std::max<double>(of_norm, accuracy.digits))), lowest,
                    highest);
}

/// The steps and the time of the runs that came before.
struct Prelude {
  void add(History steps, const Timings& spent) {
    const double before = history.empty() ? 0 : history.back().seconds;
    for (StepRecord& step : steps) step.seconds += before;
    history.insert(history.end(), steps.begin(), steps.end());
    for (const auto phase : {&Timings::assembly, &Timings::solve, &Timings::estimate, &Timings::adapt})
      timings.*phase += spent.*phase;
  }

  History history;
  Timings timings;
};

/// Of the arcs, as a fraction of their length: so far below the tolerance that even a thin layer does not notice.
template <int Dim>
double geometric_accuracy(const Accuracy<Dim>& accuracy) {
  const double tolerance = accuracy.relative_tolerance > 0 ? accuracy.relative_tolerance : 1e-6;
  return 1e-5 * std::min(tolerance, std::pow(10.0, -accuracy.digits));
}

/// NaN for an inner piece without a condition, which has no outward side.
template <int Dim>
std::vector<double> piece_fluxes(const LagrangeProblem<Dim>& problem, const Labels& labels, int field) {
  std::vector<double> fluxes;
  for (Index piece = 0; piece < static_cast<Index>(labels.facet_pieces.size()); ++piece) {
    const BoundaryFlux<Dim> flux(problem.form, field, {piece});
    const bool has_side = !labels.facet_pieces[piece].interior || problem.form.model.conditions[field].covers(piece);
    fluxes.push_back(has_side ? flux.by_cell(problem.form, problem.values, flux.test_function).sum()
                              : std::numeric_limits<double>::quiet_NaN());
  }
  return fluxes;
}

/// The fields, fluxes and constants of an iterate, with the labels that the user has stated.
template <int Dim>
Outcome<Dim> outcome_of(const LagrangeProblem<Dim>& problem, const Labels& labels, Summary summary) {
  const WeakForm<Dim>& form = problem.form;
  const SystemData<Dim>& system = form.model.system;
  const Mesh<Dim> cells = straight_cells(form.space.mesh(), labels);
  const bool is_solved = summary.status == Status::converged || summary.status == Status::vertex_limit;
  Outcome<Dim> outcome{std::move(summary), {}};
  for (int field = 0; field < form.field_count(); ++field) {
    const Bounds& bounds = system.equations[field].stated.bounds;
    outcome.fields.push_back(
        {make_solution(cells, form.space, form.part(problem.values, field), bounds, system.radial_power),
         is_solved ? piece_fluxes(problem, labels, field) : std::vector<double>()});
  }
  for (const double value : problem.values.tail(system.constant_count())) outcome.constants.push_back({value});
  outcome.names = system.names();
  return outcome;
}

/// A run of the adaptive loop on Lagrange elements.
template <int Dim>
class LagrangeRun {
 public:
  /// The system's mesh has facets along its jumps; `labels` are those that the user has stated.
  LagrangeRun(SystemData<Dim> system, Labels labels, const Options& options, Accuracy<Dim> accuracy,
              const Settings& settings, std::shared_ptr<const Chart<Dim>> chart = {})
      : model_(std::move(system)),
        labels_(std::move(labels)),
        options_(options),
        accuracy_(std::move(accuracy)),
        last_degree_(options.degree > 0 ? int{options.degree} : economic_degree(accuracy_)),
        chart_(chart ? chart : fit_chart(model_.system.mesh, geometric_accuracy(accuracy_), vertex_limit() / 2)),
        run_(model_, {}, judged_by_estimator(options), settings) {
    const CurvedMesh<Dim> mesh(chart_);
    while (chooses_degree() && last_degree_ > 1 && space_size(mesh, last_degree_) > options.max_vertices / 2)
      --last_degree_;
    if (const double least = space_size(mesh, last_degree_); least > options.max_vertices) {
      throw std::invalid_argument(message("max_vertices is ", options.max_vertices, ", but the starting mesh has ",
                                          least, " unknowns at degree ", last_degree_,
                                          "; raise the limit or lower the degree"));
    }
  }

  [[nodiscard]] const Model<Dim>& model() const { return model_; }
  [[nodiscard]] const std::shared_ptr<const Chart<Dim>>& chart() const { return chart_; }
  /// Of a mesh on which the last degree stays within the limit.
  [[nodiscard]] Index vertex_limit() const {
    return static_cast<Index>(0.8 * options_.max_vertices / std::pow(last_degree_, Dim));
  }
  [[nodiscard]] std::optional<LagrangeStart<Dim>> resumed() const {
    return resumed_start(model_, chart_, last_degree_, options_.max_vertices);
  }
  [[nodiscard]] LagrangeStart<Dim> cold(Index least_vertices) const {
    return cold_start(model_, chart_, least_vertices, vertex_limit());
  }

  /// From a linear solution, and on its mesh unless the chart has bends.
  [[nodiscard]] LagrangeStart<Dim> after_linear(const Solution<Dim>& linear, bool is_resolved,
                                                double diffusion_factor) {
    constexpr int gliding_degree = 5;  // at a lower one, a mesh that does not pin a front is dearer
    if (diffusion_factor != 1 && chooses_degree()) last_degree_ = std::max(last_degree_, gliding_degree);
    const LagrangeFields<Dim> fields = on_chart(model_, chart_, linear, vertex_limit());
    if (!is_resolved) return {fields, Scheme::monotone, false, 1, diffusion_factor};
    return {fields.on({fields.space.shared_mesh(), next_degree(1, last_degree_)}), Scheme::galerkin, false, 1e-2,
            diffusion_factor};
  }

  /// Whether the last run got to its last degree.
  [[nodiscard]] bool has_found_layers() const { return adaptivity_->analysis && adaptivity_->stage.is_last(); }

  /// Runs the loop, or runs it again from another start.
  Status from(LagrangeStart<Dim> start, const AnyController& controller) {
    last_degree_ = std::max(last_degree_, start.fields.space.degree());
    const Stage stage{start.fields.space.degree(), last_degree_, start.scheme == Scheme::monotone,
                      start.diffusion_factor};
    adaptivity_.emplace(Adaptivity<Dim>{accuracy_, CornerSet<Dim>(find_corners(model_, start.fields.space.mesh())),
                                        stage, chooses_degree(), controller.needs_definite_matrix});
    run_.begin(std::move(start));
    return adaptive_loop(run_, controller, EnrichedEstimator<Dim>(*adaptivity_), DegreeRemeshing<Dim>(*adaptivity_));
  }

  /// After a run that has converged, its solution on a much coarser mesh, if one should do.
  std::optional<LagrangeStart<Dim>> coarsened() {
    if (!has_found_layers()) return std::nullopt;
    return DegreeRemeshing<Dim>(*adaptivity_).coarsen(run_.discrete(), run_.goal());
  }

  Result<Dim> finish(Status status, Prelude prelude) {
    if (run_.discrete().form.lacks_ellipticity && status != Status::stopped) status = Status::stagnated;
    const bool is_solved = status == Status::converged || status == Status::vertex_limit;
    Outcome<Dim> outcome = outcome_of(run_.discrete(), labels_, summary(status));
    prelude.add(outcome.summary.history, outcome.summary.timings);
    outcome.summary.history = std::move(prelude.history);
    outcome.summary.timings = prelude.timings;
    if (const auto& analysis = adaptivity_->analysis; is_solved && analysis && !analysis->figures.empty()) {
      for (int field = 0; field < model_.system.field_count(); ++field)
        outcome.fields[field].figures = analysis->figures[field];
      outcome.constants = analysis->constants;
    }
    return Result<Dim>(std::move(outcome));
  }

 private:
  [[nodiscard]] bool chooses_degree() const { return options_.degree <= 0; }

  /// The estimator knows the tolerances of all fields and figures, and gives its trust once they are met.
  static Options judged_by_estimator(Options options) {
    options.relative_tolerance = 0;
    options.absolute_tolerance = std::numeric_limits<double>::max() / 4;
    return options;
  }

  Summary summary(Status status) {
    Summary found = run_.finish(status);
    const auto& analysis = adaptivity_->analysis;
    if (const WeakForm<Dim>& form = run_.discrete().form; form.lacks_ellipticity && status == Status::stagnated) {
      const auto [field, cell] = *form.lacks_ellipticity;
      found.diagnosis = not_elliptic(form, field, cell) + " for the values that it has reached; keep ε positive";
      return found;
    }
    const bool has_stalled_early = status == Status::stagnated && !has_found_layers();
    if (has_stalled_early && !model_.system.is_semilinear) {
      found.diagnosis =
          "the flow from this start settles nowhere; give each field a guess near its values, at which ε and f are "
          "finite, and give bounds where a field has them";
    }
    if (!analysis || !analysis->is_finite()) return found;
    if (status == Status::stagnated && !has_stalled_early && analysis->has_settled) {
      const double excess = analysis->budget.last_excess;
      found.diagnosis = message("no mesh helps any more, with an error of ",
                                std::ceil(accuracy_.has_tolerance() ? std::sqrt(excess) : excess),
                                " times what was asked for at most; ask for less");
    }
    if ((analysis->hold == Hold::rounding || analysis->hold == Hold::wiggles) && status == Status::stagnated) {
      found.diagnosis =
          "the solution can move freely, as an inner layer far from the walls does, or a plateau that the flow "
          "only leaves, so rounding decides its place; hold it with another term, or solve on one side of a line of "
          "symmetry";
    }
    found.at_rounding_level = status == Status::converged && analysis->at_rounding_level;
    if (found.at_rounding_level)
      found.diagnosis = "the run stopped at the rounding level, which is above what was asked for";
    const bool is_unfinished = status == Status::vertex_limit || status == Status::stagnated;
    if (is_unfinished && analysis->jump && accuracy_.has_tolerance()) {
      found.diagnosis = message("the Dirichlet data jump near ", *analysis->jump,
                                ", where the error has infinite energy on any mesh; ask for digits and no tolerance");
    }
    return found;
  }

  Model<Dim> model_;
  Labels labels_;
  Options options_;
  Accuracy<Dim> accuracy_;
  int last_degree_;
  std::shared_ptr<const Chart<Dim>> chart_;
  Run<Model<Dim>, LagrangeElements, LagrangeStart<Dim>> run_;
  std::optional<Adaptivity<Dim>> adaptivity_;
};

}  // namespace ptcfem::detail
