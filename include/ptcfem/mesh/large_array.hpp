#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <memory>
#include <vector>

#if defined(__linux__) && __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

namespace ptcfem::detail {

/// Asks Linux for huge pages behind memory that has not been touched yet. Faulting in a large array 4 KiB at a time
/// costs several times as much as computing its entries. It is only a hint, and elsewhere it does nothing.
inline void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#if defined(__linux__) && defined(MADV_HUGEPAGE)
  constexpr std::size_t page = std::size_t{1} << 21U;
  if (std::align(page, page, memory, bytes) != nullptr) madvise(memory, bytes - bytes % page, MADV_HUGEPAGE);
#endif
}

/// A vector of value-initialised entries, which may be as many as a mesh has vertices or cells.
template <class Entry>
std::vector<Entry> large_array(std::size_t size) {
  std::vector<Entry> array;
  array.reserve(size);
  prefer_huge_pages(array.data(), size * sizeof(Entry));
  array.resize(size);
  return array;
}

/// The same for an Eigen vector, whose entries are not initialised.
inline Eigen::VectorXd large_vector(Eigen::Index size) {
  Eigen::VectorXd vector(size);
  prefer_huge_pages(vector.data(), size * sizeof(double));
  return vector;
}

}  // namespace ptcfem::detail
