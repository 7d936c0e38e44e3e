// Steps that each controller needs on Ginzburg–Landau at ε = 1e-3 from a far start on a 4 × 4 mesh, as a Markdown
// table. All run in the paper's loop, to 5,000 vertices; the last row is the default method.

#include <cstdio>
#include <string>

#include "problems.hpp"

namespace {

template <class Method>
void print_row(const char* name, const Method& method) {
  std::printf("| %s |", name);
  for (const double start : {0.01, 100.0}) {
    auto problem = benchmark::ginzburg_landau(1e-3, ptcfem::rectangle({-1, -1}, {1, 1}, 4, 4));
    problem.initial_guess(start);
    const auto result = ptcfem::solve(problem, {.relative_tolerance = 0, .max_vertices = 5000}, method);
    int rejections = 0;
    for (const ptcfem::StepRecord& step : result.history()) rejections += step.rejections;
    std::printf(" %zu + %d, ", result.history().size(), rejections);
    if (result.status() == ptcfem::Status::vertex_limit) {
      std::printf("%.3f |", benchmark::true_error("ginzburg-landau", 1e-3, result.solution()));
    } else {
      std::printf("%s |", to_string(result.status()).c_str());
    }
  }
  std::puts("");
}

}  // namespace

int main() {
  std::puts("| controller | from 0.01: steps + rejections, true error | from 100 |\n| --- | --- | --- |");
  const auto paper = ptcfem::paper_method();
  print_row("`PaperController`", paper);
  print_row("`SafeguardedController`", paper.with_controller(ptcfem::SafeguardedController{}));
  print_row("`ConstantController`", paper.with_controller(ptcfem::ConstantController{}));
  print_row("`SerController`", paper.with_controller(ptcfem::SerController{}));
  print_row("`isotropic_method()`", ptcfem::isotropic_method());
  print_row("`default_method()`", ptcfem::default_method());
}
