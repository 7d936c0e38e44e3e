#include "formula.hpp"

#include <algorithm>
#include <utility>

namespace cli {
namespace {

constexpr int batch_size = 256;  // the stack of an ordinary formula stays in the first-level cache

bool is_number(const Instruction& instruction) { return instruction.operation == nullptr && instruction.variable < 0; }

/// A stack of batches. The one above the top takes the result of an operation.
class Stack {
 public:
  void reserve(int depth) {
    if (depth < static_cast<int>(batches_.size())) return;
    storage_.resize((depth + 1) * 2 * batch_size);
    batches_.clear();
    for (int level = 0; level <= depth; ++level) {
      double* start = &storage_[level * 2 * batch_size];
      batches_.push_back({start, start + batch_size});
    }
  }

  /// The result for the points from `first` to `first + count`.
  Batch run(const std::vector<Instruction>& program, const Variables& variables, int first, int count) {
    Batch* free = batches_.data();
    for (const Instruction& instruction : program) {
      if (instruction.operation == nullptr) {
        load(instruction, variables, first, count, *free++);
      } else {
        Batch* operands = free - instruction.operation->arity;
        instruction.operation->apply(count, operands, *free);
        std::swap(*operands, *free);
        free = operands + 1;
      }
    }
    return batches_.front();
  }

 private:
  static void load(const Instruction& instruction, const Variables& variables, int first, int count, Batch batch) {
    const auto [data, stride] = is_number(instruction) ? Column{} : variables[instruction.variable];
    if (data == nullptr) {
      std::fill_n(batch.values, count, instruction.number);
    } else {
      for (int i = 0; i < count; ++i) batch.values[i] = data[(first + i) * stride];
    }
    std::fill_n(batch.derivatives, count, instruction.variable == 0 ? 1.0 : 0.0);
  }

  std::vector<double> storage_;
  std::vector<Batch> batches_;
};

Stack& stack_of_this_thread(int depth) {
  thread_local Stack stack;
  stack.reserve(depth);
  return stack;
}

}  // namespace

Formula::Formula(const std::string& text, std::string_view allowed) {
  int height = 0;
  for (const Instruction& instruction : parse_formula(text, allowed)) {
    height += 1 - (instruction.operation == nullptr ? 0 : instruction.operation->arity);
    depth_ = std::max(depth_, height);
    append(instruction);
  }
}

/// Folds operations on numbers, and turns small powers into products.
void Formula::append(const Instruction& instruction) {
  program_.push_back(instruction);
  if (instruction.operation == nullptr) return;
  const auto operands = program_.end() - 1 - instruction.operation->arity;
  if (std::all_of(operands, program_.end() - 1, is_number)) {
    const double value = *stack_of_this_thread(depth_).run({operands, program_.end()}, {}, 0, 1).values;
    program_.erase(operands + 1, program_.end());
    program_.back() = {.number = value};
  } else if (instruction.operation->name == "pow" && is_number(operands[1])) {
    for (const int exponent : {2, 3, 4}) {
      if (operands[1].number != exponent) continue;
      program_.pop_back();
      program_.back() = {.operation = &operation(std::string{'^', static_cast<char>('0' + exponent)})};
      return;
    }
  }
}

bool Formula::uses(char name) const {
  return std::any_of(program_.begin(), program_.end(),
                     [&](const Instruction& one) { return one.variable >= 0 && variable_names[one.variable] == name; });
}

void Formula::evaluate(int count, const Variables& variables, double* values, double* derivatives) const {
  Stack& stack = stack_of_this_thread(depth_);
  for (int first = 0; first < count; first += batch_size) {
    const int size = std::min(batch_size, count - first);
    const Batch result = stack.run(program_, variables, first, size);
    std::copy_n(result.values, size, values + first);
    std::copy_n(result.derivatives, size, derivatives + first);
  }
}

ptcfem::Dual Formula::evaluate(const Variables& variables) const {
  ptcfem::Dual result;
  evaluate(1, variables, &result.value, &result.derivative);
  return result;
}

}  // namespace cli
