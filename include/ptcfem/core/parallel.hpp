#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "ptcfem/core/point.hpp"

namespace ptcfem::detail {

/// Sets how many threads the loops started from this thread use, until the end of the scope. 0 means all.
class ThreadScope {
 public:
  explicit ThreadScope(int threads) : outer_(std::exchange(requested(), threads)) {}
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope() { requested() = outer_; }

  static int count() {
#ifdef _OPENMP
    return requested() > 0 ? requested() : omp_get_max_threads();
#else
    return 1;
#endif
  }

 private:
  static int& requested() {
    thread_local int threads = 0;
    return threads;
  }

  int outer_;
};

/// A reference to a callable, so that the parallel region is compiled once.
struct TaskReference {
  const void* callable;
  void (*call)(const void*, Index);
};

inline void run_tasks(Index count, TaskReference task) {
#ifdef _OPENMP
  if (const int threads = std::min(ThreadScope::count(), count); threads > 1) {
    std::exception_ptr failure;
    std::atomic<bool> failed = false;
#pragma omp parallel for num_threads(threads) schedule(static)
    for (Index i = 0; i < count; ++i) {
      try {
        if (!failed.load(std::memory_order_relaxed)) task.call(task.callable, i);
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (Index i = 0; i < count; ++i) task.call(task.callable, i);
}

/// Calls task(i) for 0 ≤ i < count, in any order and on any thread. An exception reaches the caller.
template <class Task>
void parallel_tasks(Index count, const Task& task) {
  run_tasks(count, {&task, [](const void* callable, Index i) { (*static_cast<const Task*>(callable))(i); }});
}

/// The same for tasks of unequal lengths: a thread that is free takes the next one.
template <class Task>
void parallel_queue(Index count, const Task& task) {
  std::atomic<Index> next = 0;
  parallel_tasks(std::min(ThreadScope::count(), count), [&](Index) {
    for (Index i = next++; i < count; i = next++) task(i);
  });
}

/// Splits [0, size) into ranges that depend on the size alone, so that no result depends on the number of threads.
class Ranges {
 public:
  static constexpr Index most = 64;

  explicit Ranges(Index size) : size_(size), count_(std::clamp(size / shortest, Index{1}, most)) {}
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] Index begin(Index range) const { return static_cast<Index>(std::int64_t{size_} * range / count_); }
  [[nodiscard]] Index end(Index range) const { return begin(range + 1); }

 private:
  static constexpr Index shortest = 8192;  // below this, waking a thread costs more than it gains
  Index size_;
  Index count_;
};

/// Calls body(i) for 0 ≤ i < size.
template <class Body>
void parallel_for(Index size, const Body& body) {
  const Ranges ranges(size);
  parallel_tasks(ranges.count(), [&](Index range) {
    const Index end = ranges.end(range);
    for (Index i = ranges.begin(range); i < end; ++i) body(i);
  });
}

/// Folds term(i) for 0 ≤ i < size with `combine`, whose neutral element is `zero`, in a fixed order.
template <class Value, class Term, class Combine>
Value parallel_reduce(Index size, Value zero, const Term& term, const Combine& combine) {
  const Ranges ranges(size);
  std::array<Value, Ranges::most> partial{};
  parallel_tasks(ranges.count(), [&](Index range) {
    Value value = zero;
    const Index end = ranges.end(range);
    for (Index i = ranges.begin(range); i < end; ++i) value = combine(value, term(i));
    partial[range] = value;
  });
  for (Index range = 0; range < ranges.count(); ++range) zero = combine(zero, partial[range]);
  return zero;
}

/// The sum of term(i) for 0 ≤ i < size.
template <class Term>
double parallel_sum(Index size, const Term& term) {
  return parallel_reduce(size, 0.0, term, [](double a, double b) { return a + b; });
}

/// The largest of 0 and term(i) for 0 ≤ i < size.
template <class Term>
double parallel_max(Index size, const Term& term) {
  return parallel_reduce(size, 0.0, term, [](double a, double b) { return std::max(a, b); });
}

}  // namespace ptcfem::detail
