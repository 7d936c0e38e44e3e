#pragma once

// Include this in exactly one source file of a program that defines PTCFEM_SEPARATE_COMPILATION.

#include "ptcfem/separate_compilation.hpp"

namespace ptcfem {
PTCFEM_HEAVY_TEMPLATES(template, 1)
PTCFEM_HEAVY_TEMPLATES(template, 2)
}  // namespace ptcfem
