#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <memory>
#include <vector>

#include "ptcfem/mesh/parallel.hpp"

#if defined(__linux__) && __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

namespace ptcfem::detail {

/// Prepares fresh memory that is about to be filled: faulting it in 4 KiB at a time costs several times as much as
/// computing its entries. Linux is asked for huge pages, and for the small ones at both ends in one go.
inline void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#if defined(__linux__) && defined(MADV_HUGEPAGE)
  constexpr std::size_t small_page = std::size_t{1} << 12U;
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  if (bytes < 16 * small_page) return;
  char* const begin = static_cast<char*>(std::align(small_page, small_page, memory, bytes));
  char* const end = begin + (bytes - bytes % small_page);
  const auto fault_in = []([[maybe_unused]] char* from, [[maybe_unused]] char* to) {
#ifdef MADV_POPULATE_WRITE
    madvise(from, to - from, MADV_POPULATE_WRITE);
#endif
  };
  char* const huge_begin = static_cast<char*>(std::align(huge_page, huge_page, memory, bytes));
  if (huge_begin == nullptr) return fault_in(begin, end);
  char* const huge_end = huge_begin + (bytes - bytes % huge_page);
  madvise(huge_begin, huge_end - huge_begin, MADV_HUGEPAGE);
  fault_in(begin, huge_begin);
  fault_in(huge_end, end);
  if (ThreadScope::count() == 1) return;
  // The threads share the first touch, even if one of them fills the memory.
  parallel_tasks(static_cast<Index>(bytes / huge_page), [&](Index page) {
    for (std::size_t byte = 0; byte < huge_page; byte += small_page) huge_begin[page * huge_page + byte] = 0;
  });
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
