// Flag values and formulas of ptcfem-solve: any text is either refused or evaluated.
#include "solve/formula.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "solve/split.hpp"

namespace {

/// What is accepted is a whole formula, so it can be negated.
void evaluate(const std::string& text) {
  const double u = 0.7;
  const cli::Variables variables = {{{&u}, {&u}, {&u}}};
  double value = 0;
  try {
    value = cli::Formula(text, cli::variable_names).evaluate(variables).value;
  } catch (const std::invalid_argument&) {
    return;
  }
  if (text.size() + 3 > cli::longest_formula) return;
  const double negated = cli::Formula("-(" + text + ")", cli::variable_names).evaluate(variables).value;
  if (negated != -value && !std::isnan(value)) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  cli::split_corners(text);
  cli::split(text, ',');
  evaluate(cli::split(cli::split_name(text).value, ':').back());
  return 0;
}
