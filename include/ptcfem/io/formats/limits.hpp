#pragma once

#include <cstddef>
#include <cstdint>

/// What a mesh file may hold. docs/files.md states the same figures.
namespace ptcfem::detail::limits {

inline constexpr std::uint64_t file_bytes = std::uint64_t{8} << 30U;
inline constexpr std::int64_t count = 200'000'000;  // of nodes, elements or anything else
inline constexpr std::int64_t groups_per_element = 1000;
inline constexpr std::size_t token_bytes = 1024;  // also of a name

}  // namespace ptcfem::detail::limits
