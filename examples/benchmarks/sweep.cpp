// The promise on seeded problems with closed forms. It fails if a converged run is outside its tolerance.
#include "manufactured/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <limits>
#include <map>
#include <string>

#include "manufactured/hostile.hpp"
#include "manufactured/named.hpp"

namespace {

constexpr const char* usage = R"(usage: benchmark_sweep [--NAME=VALUE...]
  --set=NAME     families, hostile, or named, of which there are 8 (families)
  --count=N      problems (500)
  --first=SEED   (0)
  --stride=N     from seed to seed (1); 14 keeps to one family
  --tolerance=E  relative (1e-2)
  --degree=N     1 to 10, or best (1)
  --vertices=N   the limit of the unknowns (1e6)
  --method=NAME  default or isotropic)";

const std::map<std::string, decltype(&manufactured::make_case)> sets = {{"families", manufactured::make_case},
                                                                        {"hostile", manufactured::make_hostile_case},
                                                                        {"named", manufactured::make_named_case}};

using Flags = std::map<std::string, std::string>;

Flags read_flags(int argc, char** argv) {
  Flags flags = {{"--count", "500"}, {"--first", "0"},      {"--stride", "1"},       {"--tolerance", "1e-2"},
                 {"--degree", "1"},  {"--vertices", "1e6"}, {"--method", "default"}, {"--set", "families"}};
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos || !flags.contains(word.substr(0, equals))) throw std::invalid_argument(usage);
    flags[word.substr(0, equals)] = word.substr(equals + 1);
  }
  if (flags["--method"] != "default" && flags["--method"] != "isotropic") throw std::invalid_argument(usage);
  if (!sets.contains(flags["--set"])) throw std::invalid_argument(usage);
  return flags;
}

struct Tally {
  int runs = 0;
  int converged = 0;
  int wrong = 0;
  int bounds = 0;
  double log_unknowns = 0;
  double log_seconds = 0;
  int within_twice = 0;
  double least_sharpness = std::numeric_limits<double>::infinity();
  double largest_error = 0;

  void add(const manufactured::Outcome& outcome) {
    ++runs;
    if (!outcome.converged()) return;
    ++converged;
    bounds += outcome.is_bound ? 1 : 0;
    log_unknowns += std::log(outcome.unknowns);
    log_seconds += std::log(outcome.seconds);
    wrong += outcome.error <= 1 ? 0 : 1;
    within_twice += outcome.sharpness <= 2 ? 1 : 0;
    least_sharpness = std::min(least_sharpness, outcome.sharpness);
    largest_error = std::max(largest_error, outcome.error);
  }
};

int sweep(const Flags& flags) {
  const auto number = [&](const char* name) { return std::stod(flags.at(name)); };
  const ptcfem::Options options{
      .relative_tolerance = number("--tolerance"),
      .max_vertices = static_cast<ptcfem::Index>(std::min(number("--vertices"), 2e9)),
      .degree = flags.at("--degree") == "best" ? ptcfem::best_degree : std::stoi(flags.at("--degree"))};

  const auto make = sets.at(flags.at("--set"));
  Tally tally;
  std::puts("| seed | problem | status | unknowns | seconds | error/tolerance | estimate/error |");
  for (int i = 0; i < number("--count"); ++i) {
    const auto seed = static_cast<unsigned>(number("--first") + i * number("--stride"));
    const manufactured::Outcome outcome = flags.at("--method") == "default"
                                              ? manufactured::try_seed(seed, options, ptcfem::default_method(), make)
                                              : manufactured::try_seed(seed, options, ptcfem::isotropic_method(), make);
    std::printf("| %u | %s | %s | %d | %.3f | %.3f | %.3f |\n", seed, outcome.name.c_str(),
                to_string(outcome.status).c_str(), outcome.unknowns, outcome.seconds, outcome.error, outcome.sharpness);
    std::fflush(stdout);
    tally.add(outcome);
  }
  std::printf("\n%d of %d converged, %d of them outside the tolerance; error/tolerance is at most %.3f\n",
              tally.converged, tally.runs, tally.wrong, tally.largest_error);
  std::printf("estimate/error is at least %.3f, and at most 2 in %d of them; %d are proved bounds\n",
              tally.least_sharpness, tally.within_twice, tally.bounds);
  std::printf("in the geometric mean they take %.0f unknowns and %.4f s\n",
              std::exp(tally.log_unknowns / tally.converged), std::exp(tally.log_seconds / tally.converged));
  return tally.wrong == 0 ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return sweep(read_flags(argc, argv));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
