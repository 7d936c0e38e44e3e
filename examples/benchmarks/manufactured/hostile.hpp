#pragma once

// Families that are made to mislead an estimator. Some have no cheap solution, so an honest failure will do.

#include "families.hpp"

namespace manufactured {

inline Jet hill(const Jet& x, const Jet& y) { return sin(2 * x + 0.3) * cos(1.5 * y - 0.4); }

inline Case<2> on_square(const std::string& name, const Form& form) {
  return {name, ptcfem::rectangle({0, 0}, {1, 1}), form};
}

/// A square of any size, far from the origin, and u of any size.
inline Case<2> out_of_scale(Draw& draw) {
  const double size = draw.decades(-9, 9);
  const double corner = size * draw.decades(0, 4);
  const Form form = [=, height = draw.decades(-20, 20)](const Jet& x, const Jet& y) {
    return height * hill((x - corner) / size, (y - corner) / size);
  };
  Case<2> made{"size " + two_digits(size), ptcfem::rectangle({corner, corner}, {corner + size, corner + size}), form};
  made.conditions = {Condition::dirichlet, Condition::neumann, Condition::robin, Condition::neumann};
  made.transfer = 1 / size;
  return made;
}

/// A faint wave that vanishes at all nodes of the first uniform meshes.
inline Case<2> aliased(Draw& draw) {
  const double k = pi * (2 << draw.choice(4));
  const Form form = [=, height = draw.decades(-2.5, -0.5) / k](const Jet& x, const Jet& y) {
    return x + y + height * sin(k * x) * sin(k * y);
  };
  return complete(on_square("aliased", form), draw, 4, 0.3);
}

inline Case<2> wedge(Draw& draw) {
  const double opening = draw.decades(-3, -0.7);
  return complete<2>({"wedge " + two_digits(opening), ptcfem::polygon({{0, 0}, {1, 0}, {1, opening}}), hill}, draw, 3,
                     0.3);
}

/// |s|^α along a slanted line; its source is square integrable, but only just.
inline Case<2> crease(Draw& draw) {
  const double power = draw.between(1.6, 3);
  const Form form = [=, slope = draw.between(0, 0.4)](const Jet& x, const Jet& y) {
    const Jet s = x - 0.317 - slope * y;
    return pow(s * s + 1e-30, power / 2) + 0.1 * hill(x, y);
  };
  return complete(on_square("crease " + two_digits(power), form), draw, 4, 0.3);
}

/// r^α at a point that is no vertex. For α ≤ 1 the source is not square integrable.
inline Case<2> cusp(Draw& draw) {
  const double power = draw.between(0.4, 1.6);
  const double a = draw.between(0.1, 0.9);
  const Form form = [=](const Jet& x, const Jet& y) {
    return pow((x - a) * (x - a) + (y - 0.41) * (y - 0.41) + 1e-30, power / 2);
  };
  Case<2> made = on_square("cusp " + two_digits(power), form);
  made.peak = {{a, 0.41}, 1e-5};
  return complete(made, draw, 4, 0.3);
}

/// |x − a|^α in 1D, at an end or inside. For α ≤ 1.5 its source is not square integrable.
inline Case<1> root(Draw& draw) {
  const double a = draw.choice(2) == 0 ? 0 : draw.between(0.1, 0.9);
  const double power = draw.between(a == 0 ? 0.65 : 1.25, 1.9);
  Case<1> made{(a == 0 ? "root " : "inner root ") + two_digits(power), ptcfem::interval(0, 1),
               [=](const Jet& x, const Jet&) { return pow((x.value < a ? a - x : x - a) + 1e-150, power); }};
  made.conditions = {Condition::dirichlet};
  made.peak = {{a, 0}, 1e-13};
  return complete(made, draw, 2, 0.3);
}

inline Case<2> graded_material(Draw& draw) {
  const double rate = draw.between(5, 28);
  Case<2> made = on_square("eps over " + two_digits(std::exp(rate)), hill);
  made.diffusion = [=](const Jet& x, const Jet& y) { return exp(-rate * (0.8 * x + 0.2 * y)); };
  made.is_diffusion_constant = false;
  return complete(made, draw, 4, 0.3, false);
}

/// f rises with u, just short of the first eigenvalue. Nothing is proved here.
inline Case<2> resonant(Draw& draw) {
  const double gap = draw.decades(-4, -0.5);
  Case<2> made = on_square("resonant to " + two_digits(gap), hill);
  made.sink = [=](Dual u) { return -(1 - gap) * 2 * pi * pi * u; };
  made.conditions.assign(4, Condition::dirichlet);
  return made;
}

/// A faint peak that is little wider than the search of the data resolves, inside or on the boundary.
inline Case<2> speck(Draw& draw) {
  const double width = draw.decades(-3, -2.3);
  const Point<2> at(draw.between(0.1, 0.9), draw.choice(2) == 0 ? 0 : draw.between(0.1, 0.9));
  const Form form = [=, height = draw.decades(-2.3, -0.5)](const Jet& x, const Jet& y) {
    return hill(x, y) + height * exp(-((x - at[0]) * (x - at[0]) + (y - at[1]) * (y - at[1])) / (width * width));
  };
  Case<2> made = on_square(at[1] == 0 ? "speck on a side" : "speck", form);
  made.peak = {at, width};
  return complete(made, draw, 4, 0.3);
}

/// A wire, or a thin shell.
inline Case<2> extreme_annulus(Draw& draw) {
  const double inner = draw.choice(2) == 0 ? draw.decades(-6, -2) : 1 - draw.decades(-2.5, -1);
  const Form form = [](const Jet& x, const Jet& y) { return 0.05 * log(x * x + y * y) + hill(x, y); };
  return complete<2>({"annulus " + two_digits(inner), ptcfem::annulus({0, 0}, inner, 1), form}, draw, 2, 0.3);
}

inline Case<2> offset(Draw& draw) {
  const double level = draw.decades(2, 8);
  Case<2> made =
      on_square("offset " + two_digits(level), [=](const Jet& x, const Jet& y) { return level + hill(x, y); });
  made.sink = [c = draw.decades(-3, 3)](Dual u) { return c * u; };
  made.conditions = {static_cast<Condition>(draw.choice(3)), Condition::robin, Condition::neumann, Condition::neumann};
  return made;
}

/// Robin conditions that hardly hold u, or that are Dirichlet's in all but name.
inline Case<2> extreme_transfer(Draw& draw) {
  Case<2> made = on_square("", hill);
  made.transfer = draw.decades(-8, 10);
  made.name = "transfer " + two_digits(made.transfer);
  made.conditions = {Condition::robin, Condition::neumann, Condition::robin, Condition::neumann};
  return made;
}

inline Case<1> chirp(Draw& draw) {
  const double gap = draw.decades(-2.7, -1);
  const Form form = [=](const Jet& x, const Jet&) { return x + (x + gap) * (x + gap) * sin(1 / (x + gap)); };
  return complete<1>({"chirp " + two_digits(gap), ptcfem::interval(0, 1), form}, draw, 2, 0.3);
}

inline std::variant<Case<1>, Case<2>> make_hostile_case(unsigned seed) {
  Draw draw(seed);
  constexpr std::array planar{out_of_scale, aliased,         wedge,  crease,          cusp, graded_material, resonant,
                              speck,        extreme_annulus, offset, extreme_transfer};
  const std::size_t family = seed % (planar.size() + 2);
  if (family < planar.size()) return planar[family](draw);
  return family == planar.size() ? root(draw) : chirp(draw);
}

}  // namespace manufactured
