#pragma once

// The files of --out.

#include <cctype>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "arguments.hpp"
#include "ptcfem/io/output_file.hpp"
#include "ptcfem/ptcfem.hpp"

namespace cli {

inline std::string ending(const std::filesystem::path& path) {
  std::string text = path.extension().string();
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

inline bool is_output_format(const std::string& format) {
  return format == ".vtu" || format == ".svg" || format == ".csv" || format == ".msh";
}

/// Throws now what would otherwise waste the solve.
inline void check_output(const Flag& out, const Arguments& given) {
  const std::string& path = out.text;
  if (!is_output_format(ending(path))) {
    out.refuse('"' + path + "\" names no format; end it with .vtu, .svg, .csv or .msh");
  }
  std::error_code absent;
  if (given.mesh && std::filesystem::equivalent(path, given.mesh->text, absent)) {
    out.refuse('"' + path + "\" is the input mesh; choose another name");
  }
  ptcfem::detail::check_writable(path);
}

/// u.svg, u-2.svg, u-3.svg and so on.
inline std::string numbered(const std::string& name, std::size_t number) {
  std::filesystem::path path(name);
  if (number > 1)
    path.replace_filename(ptcfem::detail::message(path.stem().string(), "-", number, path.extension().string()));
  return path.string();
}

/// A note marks the file in a way that its format allows.
template <int Dim>
void write(const std::string& path, const ptcfem::Fields<Dim>& fields, const std::string& note) {
  const std::string format = ending(path);
  if (format == ".vtu") ptcfem::write_vtu(path, fields, note);
  if (format == ".svg") ptcfem::write_svg(path, fields, {.title = note});
  if (format == ".csv") ptcfem::write_csv(path, fields, note);
  if (format == ".msh") ptcfem::save(path, fields, note);
}

}  // namespace cli
