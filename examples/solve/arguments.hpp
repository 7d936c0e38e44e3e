#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace cli {

/// The command line as text. What the texts mean depends on the dimension, which a mesh file settles later.
struct Arguments {
  using Text = std::optional<std::string>;
  using Texts = std::vector<std::string>;

  Text interval, rectangle, polygon, disk, annulus, mesh, restart;
  Texts holes;

  Texts f, eps, dirichlet, neumann, robin;
  Text initial, radial, lower_bound, upper_bound;
  bool axisymmetric = false;

  Text relative_tolerance, absolute_tolerance, max_vertices, max_steps, threads, method;
  Text solutions, range, max_points, max_magnitude;

  Texts probes, outputs;
  bool json = false;
  bool progress = false;
  bool quiet = false;
};

/// Empty after --help or --version, which it prints. Throws std::invalid_argument for flags that make no sense.
std::optional<Arguments> parse_arguments(int count, const char* const* words);

/// Runs an action that interprets a flag, and names the flag in its error.
template <class Action>
auto interpret(const char* flag, const Action& action) {
  try {
    return action();
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(std::string(flag) + ": " + error.what());
  }
}

}  // namespace cli
