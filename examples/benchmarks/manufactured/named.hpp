#pragma once

// Curved layers and re-entrant corners, the usual tests of elements of high degree.

#include "families.hpp"
#include "ptcfem/mesh/disk.hpp"

namespace manufactured {

inline Case<2> with_width(Case<2> made, double eps, int boundaries) {
  made.name += ", eps " + two_digits(eps);
  made.diffusion = [=](const Jet&, const Jet&) { return Jet(eps); };
  made.sink = [](Dual u) { return u + u * u * u; };
  made.conditions.assign(boundaries, Condition::dirichlet);
  return made;
}

inline Case<2> layer_on_disk(double eps) {
  const Form form = [=](const Jet& x, const Jet& y) { return 1 - exp((x * x + y * y - 1) / (2 * std::sqrt(eps))); };
  return with_width({"layer on a disk", ptcfem::disk({0, 0}, 1), form}, eps, 1);
}

inline Case<2> curved_inner_layer(double eps) {
  const Form form = [=](const Jet& x, const Jet& y) { return tanh((x * x + y * y - 0.25) / std::sqrt(eps)); };
  return with_width({"curved inner layer", ptcfem::rectangle({-1, -1}, {1, 1}), form}, eps, 4);
}

/// r^α·sin αφ, in the square less a sector.
inline Case<2> reentrant_corner(bool is_sharper) {
  const double power = is_sharper ? 4.0 / 7 : 2.0 / 3;
  const Form form = [=](const Jet& x, const Jet& y) {
    const Jet squared = x * x + y * y;
    const Jet angle = atan2(y, x);
    return squared.value == 0 ? Jet()
                              : pow(squared, power / 2) * sin(power * (angle.value < -0.1 ? angle + 2 * pi : angle));
  };
  const Point<2> last(is_sharper ? 1 : 0, -1);
  return with_width({is_sharper ? "corner of 7 pi/4" : "corner of 3 pi/2",
                     ptcfem::polygon({{0, 0}, {1, 0}, {1, 1}, {-1, 1}, {-1, -1}, last}), form},
                    1, 6);
}

/// Seeds 0 to 5 have ε ≥ 1e-5, and 6 and 7 are the disk at 1e-7 and 1e-9.
inline std::variant<Case<1>, Case<2>> make_named_case(unsigned seed) {
  if (seed < 2) return reentrant_corner(seed == 1);
  if (seed == 2 || seed == 3) return curved_inner_layer(seed == 2 ? 1e-3 : 1e-4);
  return layer_on_disk(std::pow(100, 3.0 - seed) / 10);
}

}  // namespace manufactured
