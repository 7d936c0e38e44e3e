#pragma once

#include <Eigen/Core>
#include <array>
#include <concepts>
#include <cstdio>
#include <functional>
#include <iostream>
#include <type_traits>
#include <utility>

#include "ptcfem/solve/history.hpp"

namespace ptcfem {

/// What an observer sees after each accepted step. It is valid during the call.
struct Progress : StepRecord {
  int step;                       ///< counts from 1
  const Eigen::VectorXd& values;  ///< of the iterate
};

/// Any callable of a Progress. If it returns false, the run stops.
template <class Callable>
concept Observer = std::copy_constructible<Callable> && std::invocable<Callable&, const Progress&>;

/// An observer that prints one line per step.
class ProgressPrinter {
 public:
  /// The stream must outlive the run.
  explicit ProgressPrinter(std::ostream& stream = std::cerr) : stream_(&stream) {}

  /// Prints the step, below a heading if it is the first.
  void operator()(const Progress& progress) const {
    if (progress.step == 1) *stream_ << " step  vertices  step size  linearisation  discretisation   seconds\n";
    std::array<char, 128> line{};
    std::snprintf(line.data(), line.size(), "%5d %9d %10.2e %14.3e %15.3e %9.3f\n", progress.step, progress.vertices,
                  progress.step_size, progress.linearisation, progress.discretisation, progress.seconds);
    *stream_ << line.data() << std::flush;
  }

 private:
  std::ostream* stream_;
};

namespace detail {

using AnyObserver = std::function<bool(const Progress&)>;

template <Observer Callable>
AnyObserver erase_observer(Callable observer) {
  return [observer = std::move(observer)](const Progress& progress) mutable {
    if constexpr (std::is_void_v<std::invoke_result_t<Callable&, const Progress&>>) {
      observer(progress);
      return true;
    } else {
      return static_cast<bool>(observer(progress));
    }
  };
}

}  // namespace detail
}  // namespace ptcfem
