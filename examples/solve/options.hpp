#pragma once

// Between the flags and the library's options.

#include <string>
#include <string_view>
#include <utility>

#include "ptcfem/solve/options.hpp"
#include "values.hpp"

namespace cli {

inline ptcfem::Options options(const Arguments& given) {
  ptcfem::Options chosen;
  if_given("--rtol", given.relative_tolerance,
           [&](const std::string& text) { chosen.relative_tolerance = number(text); });
  if_given("--atol", given.absolute_tolerance,
           [&](const std::string& text) { chosen.absolute_tolerance = number(text); });
  if_given("--max-vertices", given.max_vertices,
           [&](const std::string& text) { chosen.max_vertices = whole_number(text); });
  if_given("--threads", given.threads, [&](const std::string& text) { chosen.threads = whole_number(text); });
  if_given("--max-steps", given.max_steps, [&](const std::string& text) { chosen.max_steps = whole_number(text); });
  return chosen;
}

/// The library's text with the names of its options replaced by those of the flags.
inline std::string with_flag_names(std::string text) {
  if (text.find('"') != std::string::npos) return text;  // it quotes the user
  for (const auto& [name, flag] : {std::pair<std::string_view, const char*>("relative_tolerance", "--rtol"),
                                   {"absolute_tolerance", "--atol"},
                                   {"max_vertices", "--max-vertices"},
                                   {"max_steps", "--max-steps"},
                                   {"max_points", "--max-points"},
                                   {"max_magnitude", "--max-magnitude"},
                                   {"threads is", "--threads is"},
                                   {"count is", "--solutions is"}}) {
    if (const std::size_t at = text.find(name); at != std::string::npos) text.replace(at, name.size(), flag);
  }
  return text;
}

}  // namespace cli
