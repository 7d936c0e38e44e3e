#pragma once

#include <memory>

namespace ptcfem::detail {

/// Holds what cannot be copied, such as a solver of Eigen's, inside a policy, which must be. A copy starts empty.
template <class Value>
class Fresh {
 public:
  Fresh() = default;
  Fresh(const Fresh& /*other*/) {}
  Fresh(Fresh&&) noexcept = default;
  Fresh& operator=(Fresh other) noexcept {
    value_.swap(other.value_);
    return *this;
  }
  ~Fresh() = default;

  template <class... Arguments>
  Value& emplace(const Arguments&... arguments) {
    reset();  // first, to keep the peak of memory low
    value_ = std::make_unique<Value>(arguments...);
    return *value_;
  }
  void reset() { value_.reset(); }
  explicit operator bool() const { return value_ != nullptr; }
  Value& operator*() const { return *value_; }
  Value* operator->() const { return value_.get(); }

 private:
  std::unique_ptr<Value> value_;
};

}  // namespace ptcfem::detail
