#include "arguments.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <string_view>

#include "ptcfem/version.hpp"

namespace cli {
namespace {

constexpr const char* footer =
    R"(Formulas use u, x, y, pi, e, + - * / ^, comparisons, && || ? : and functions such as exp, log, sqrt, sin, sinh,
abs, min and max. NAME is a name or a number from the mesh. With no boundary condition, u = 0 on the boundary;
once there is one, the rest of the boundary has no flux.

Examples:
  ptcfem-solve --rectangle=0,0,1,1 --eps=1e-7 --f='1 - u - sin(u)' --probe=0.5,0.5 --out=u.svg
  ptcfem-solve --interval=0,1 --radial=2 --f='-100*u^2' --dirichlet=right=1 --lower-bound=0 --out=u.csv
  ptcfem-solve --polygon='0,0 2,0 2,1 1,1 1,2 0,2' --f='exp(u)' --rtol=3e-3 --json
  ptcfem-solve --mesh=part.msh --eps=1 --eps=core=50 --f=0 --f=core=10 --robin=skin=2:0 --out=u.vtu
  ptcfem-solve --interval=0,1 --f='p*exp(u)' --continue=p=0:4 --out=diagram.svg

Exit status: 0 converged, 1 not converged, 2 bad input.)";

/// Adds flags under one heading of the help.
class Section {
 public:
  Section(CLI::App& app, const char* title) : app_(app), title_(title) {}

  CLI::Option* single(const char* flag, const char* form, Arguments::Text& text, const char* help) const {
    const auto store = [&text, flag](const CLI::results_t& values) {
      if (values.size() > 1) throw std::invalid_argument(std::string(flag) + " is given twice; give it once");
      text = values.at(0);
      return true;
    };
    return app_.add_option(flag, store, help)->take_all()->type_name(form)->group(title_);
  }

  /// Each value is taken as it is: CLI11 would read one in brackets as a list.
  CLI::Option* repeatable(const char* flag, const char* form, Arguments::Texts& texts, const char* help) const {
    const auto store = [&texts](const CLI::results_t& values) {
      texts = values;
      return true;
    };
    return app_.add_option(flag, store, help)->take_all()->type_name(form)->group(title_);
  }

  CLI::Option* toggle(const char* flag, bool& value, const char* help) const {
    return app_.add_flag(flag, value, help)->group(title_);
  }

 private:
  CLI::App& app_;
  const char* title_;
};

void add_domain(const Section& section, Arguments& arguments) {
  section.single("--interval", "A,B", arguments.interval, "with the boundaries left and right");
  section.single("--rectangle", "X0,Y0,X1,Y1", arguments.rectangle, "with left, right, bottom and top");
  section.single("--polygon", "'X,Y X,Y ...'", arguments.polygon,
                 "its corners, in order; its sides are 1, 2, ... and outer");
  section.repeatable("--hole", "'X,Y X,Y ...'", arguments.holes, "a hole in the polygon; repeatable")
      ->needs("--polygon");
  section.single("--disk", "X,Y,R", arguments.disk, "with the boundary outer");
  section.single("--annulus", "X,Y,R0,R1", arguments.annulus, "with inner and outer");
  section.single("--mesh", "FILE", arguments.mesh, "a 1D or 2D mesh from Gmsh, FreeFEM, Medit or Triangle");
  section.single("--restart", "FILE", arguments.restart, "the mesh and the start from an earlier --out=FILE.msh");
}

void add_problem(const Section& section, Arguments& arguments) {
  section.repeatable("--f", "[NAME=]FORMULA", arguments.f, "the right-hand side, everywhere or in a region; required");
  section.repeatable("--eps", "[NAME=]FORMULA", arguments.eps, "the diffusion, everywhere or in a region (1)");
  section.single("--initial", "FORMULA", arguments.initial, "the initial guess (0)")->excludes("--restart");
  section.single("--radial", "M", arguments.radial, "x is a radius: 1 for a cylinder, 2 for a sphere");
  section.toggle("--axisymmetric", arguments.axisymmetric, "in 2D, rotate about the axis x = 0")->excludes("--radial");
  section.single("--lower-bound", "NUMBER", arguments.lower_bound, "u never falls below this");
  section.single("--upper-bound", "NUMBER", arguments.upper_bound, "u never rises above this");
  section.repeatable("--dirichlet", "[NAME=]G", arguments.dirichlet, "u = G; repeatable");
  section.repeatable("--neumann", "[NAME=]G", arguments.neumann, "eps du/dn = G, which may use u; repeatable");
  section.repeatable("--robin", "[NAME=]A:G", arguments.robin, "eps du/dn + A u = G; repeatable");
}

void add_solver(const Section& section, Arguments& arguments) {
  section.single("--rtol", "NUMBER", arguments.relative_tolerance, "the relative tolerance (1e-2)");
  section.single("--atol", "NUMBER", arguments.absolute_tolerance, "the absolute tolerance (0); either one suffices");
  section.single("--max-vertices", "N", arguments.max_vertices, "never exceeded (1e6)");
  section.single("--max-steps", "N", arguments.max_steps, "on all meshes together (20000)");
  section.single("--threads", "N", arguments.threads, "0 for all (0)");
  section.single("--method", "NAME", arguments.method, "default, newton, isotropic or paper");
}

void add_branches(const Section& section, Arguments& arguments) {
  section.single("--solutions", "N", arguments.solutions, "look for N distinct solutions, unstable ones too")
      ->excludes("--method");
  section.single("--continue", "p=FROM:TO", arguments.range, "follow a branch in the parameter p of the formulas")
      ->excludes("--method", "--solutions");
  section.single("--max-points", "N", arguments.max_points, "of the branch (300)")->needs("--continue");
  section.single("--max-magnitude", "NUMBER", arguments.max_magnitude, "end the branch once |u| is larger")
      ->needs("--continue");
}

void add_output(const Section& section, Arguments& arguments) {
  section.repeatable("--probe", "X[,Y]", arguments.probes, "report u at this point; repeatable");
  section.repeatable("--out", "FILE", arguments.outputs, "write u as .vtu, .svg, .csv or .msh; repeatable");
  section.toggle("--json", arguments.json, "report as one JSON object");
  section.toggle("--progress", arguments.progress, "show each step even when standard error is no terminal");
  section.toggle("--quiet", arguments.quiet, "show no steps")->excludes("--progress");
}

void require_domain_and_f(const Arguments& given) {
  const auto domains = {given.interval, given.rectangle, given.polygon, given.disk,
                        given.annulus,  given.mesh,      given.restart};
  if (std::count_if(domains.begin(), domains.end(), [](const auto& text) { return text.has_value(); }) != 1) {
    throw std::invalid_argument(
        "give exactly one of --interval, --rectangle, --polygon, --disk, --annulus, --mesh and --restart; see --help");
  }
  if (given.f.empty()) throw std::invalid_argument("--f is missing; give the right-hand side, such as --f='1 - u^3'");
}

/// CLI11 would take the next flag for the value of one that has none.
void refuse_missing_values(const CLI::App& app, int count, const char* const* words) {
  const auto flag = [&](std::string_view word) {
    return word.starts_with("--") ? app.get_option_no_throw(std::string(word.substr(0, word.find('=')))) : nullptr;
  };
  for (int i = 1; i < count; ++i) {
    const std::string word = words[i];
    if (flag(word) == nullptr || flag(word)->get_items_expected_min() == 0) continue;
    const std::size_t sign = word.find('=');
    if (sign == std::string::npos ? i + 1 == count || flag(words[i + 1]) != nullptr : sign + 1 == word.size()) {
      throw std::invalid_argument(word + " has no value; write " + word.substr(0, sign) + '=' +
                                  flag(word)->get_type_name());
    }
  }
}

}  // namespace

std::optional<Arguments> parse_arguments(int count, const char* const* words) {
  Arguments arguments;
  CLI::App app("Solves -div(eps grad u) = f(x, y, u) in 1D or 2D to a given tolerance.\n", "ptcfem-solve");
  app.set_version_flag("--version", "ptcfem-solve " + std::to_string(PTCFEM_VERSION_MAJOR) + '.' +
                                        std::to_string(PTCFEM_VERSION_MINOR) + '.' +
                                        std::to_string(PTCFEM_VERSION_PATCH));
  app.footer(footer);
  app.get_formatter()->column_width(42);
  add_domain({app, "Domain (one of these)"}, arguments);
  add_problem({app, "Problem"}, arguments);
  add_solver({app, "Solver"}, arguments);
  add_branches({app, "Several solutions"}, arguments);
  add_output({app, "Output"}, arguments);
  refuse_missing_values(app, count, words);
  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ExtrasError&) {
    throw std::invalid_argument('"' + app.remaining().at(0) +
                                "\" is no flag; quote a value that has spaces, and see --help");
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(std::string(error.what()) + "; see --help");
  }
  require_domain_and_f(arguments);
  return arguments;
}

}  // namespace cli
