#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "ptcfem/core/parallel.hpp"
#include "ptcfem/core/vector.hpp"
#include "ptcfem/linear/dissection.hpp"
#include "ptcfem/linear/front.hpp"

namespace ptcfem::detail {

/// The multifrontal factorisation of a sum of element matrices, which is never assembled. Each node of a dissection
/// adds up the Schur complements of its children, and eliminates the unknowns that no element outside it has. At the
/// leaves this is static condensation; unknowns that all elements share come last, as a border.
class Multifrontal {
 public:
  static constexpr Index none = Dissection::none;

  using AddElement = std::function<void(Index, Dense&)>;

  /// Element e has the unknowns unknowns[e·n + i] for i < n, each below `size`; `none` stands for a known value. The
  /// dissection must outlive this.
  Multifrontal(const Dissection& tree, std::vector<Index> unknowns, Index size)
      : tree_(tree),
        element_size_(static_cast<Index>(unknowns.size() / tree.order.size())),
        places_(std::move(unknowns)),
        fronts_(tree.nodes.size()) {
    number_unknowns(size);
    plan_rounds();
    traverse(From::leaves, [&](Index node) { tree_.nodes[node].is_leaf() ? plan_leaf(node) : plan_parent(node); });
    for (Front& front : fronts_) {
      front.load = std::exchange(load_entries_, load_entries_ + front.size());
      front.panel = std::exchange(panel_entries_, panel_entries_ + front.rows.size() * front.pivots);
    }
  }

  /// add_element(e, matrix) adds the matrix of an element to one that is 0; of a symmetric one, the upper triangle
  /// will do. Each thread calls a copy of its own. False if a pivot is 0 or not finite.
  bool factorize(Symmetry symmetry, const AddElement& add_element) {
    symmetry_ = symmetry;
    const std::size_t entries = (symmetry == Symmetry::general ? 2 : 1) * panel_entries_;
    if (factors_.size() != static_cast<Eigen::Index>(entries))
      factors_ = large_vector(static_cast<Eigen::Index>(entries));
    std::vector<Dense> matrices(fronts_.size());
    std::atomic<bool> is_regular = true;
    std::atomic<Index> negative = 0;
    traverse(From::leaves, [&, add_element, scratch = Dense(element_size_, element_size_)](Index node) mutable {
      matrices[node] = gather_front(node, matrices, add_element, scratch);
      eliminate(matrices[node], fronts_[node].pivots, symmetry, factor_of(node));
      for (Index i = 0; i < fronts_[node].pivots; ++i) {
        const double pivot = factor_of(node).upper[i][i];
        if (!std::isnormal(pivot)) is_regular = false;
        if (pivot < 0) ++negative;
      }
    });
    negative_pivots_ = negative;
    return is_regular;
  }

  /// Of a symmetric matrix, this is the number of negative eigenvalues.
  [[nodiscard]] Index negative_pivots() const { return negative_pivots_; }

  /// A⁻¹·load. It is 0 where no element has the unknown.
  [[nodiscard]] Vector solve(const Vector& load) { return substitute(load, &FrontFactor::lower, &FrontFactor::upper); }
  /// The same with the transpose of A.
  [[nodiscard]] Vector solve_transposed(const Vector& load) {
    return substitute(load, &FrontFactor::upper, &FrontFactor::lower);
  }

  /// The floating-point operations of a symmetric factorisation.
  [[nodiscard]] double work() const {
    double sum = 0;
    for (const Front& front : fronts_)
      sum += (std::pow(front.size(), 3) - std::pow(front.size() - front.pivots, 3)) / 3;
    return sum;
  }

 private:
  struct Front {
    Index pivots = 0;
    std::vector<Index> rows;              // ascending: the pivots, then the rest
    std::vector<Index> places_in_parent;  // of the rest
    std::size_t load = 0;                 // in `loads_`
    std::size_t panel = 0;                // in `factors_`

    [[nodiscard]] Index size() const { return static_cast<Index>(rows.size()); }
    [[nodiscard]] std::span<const Index> rest() const { return std::span(rows).subspan(pivots); }
  };

  static constexpr Index task_count = 24;           // about so many subtrees are the tasks of the threads
  static constexpr Index least_shared_size = 4096;  // unknowns; below, waking a thread costs more than it gains

  [[nodiscard]] std::span<Index> places_of(Index element) {
    return {places_.data() + std::size_t{1} * element * element_size_, static_cast<std::size_t>(element_size_)};
  }
  [[nodiscard]] FrontFactor factor_of(Index node) {
    const Rows<double> upper{factors_.data() + fronts_[node].panel, fronts_[node].size()};
    return {{upper.data + (symmetry_ == Symmetry::general ? panel_entries_ : 0), upper.stride}, upper};
  }

  /// The lowest node that has all the elements from the first to the last in the order of the tree.
  [[nodiscard]] Index common_ancestor(Index first, Index last) const {
    auto node = static_cast<Index>(fronts_.size()) - 1;
    while (!tree_.nodes[node].is_leaf()) {
      const auto [left, right] = tree_.nodes[node].children;
      if (first < tree_.nodes[left].end && last >= tree_.nodes[left].end) break;
      node = first < tree_.nodes[left].end ? left : right;
    }
    return node;
  }

  /// Numbers the unknowns in the order of their elimination.
  void number_unknowns(Index size) {
    std::vector<std::array<Index, 2>> spans(size, {none, none});
    for (Index i = 0; i < static_cast<Index>(tree_.order.size()); ++i) {
      for (const Index unknown : places_of(tree_.order[i])) {
        if (unknown != none) spans[unknown] = {spans[unknown][0] == none ? i : spans[unknown][0], i};
      }
    }
    numbers_.assign(size, none);
    for (Index unknown = 0; unknown < size; ++unknown) {
      if (spans[unknown][0] == none) continue;
      const bool is_like_last = unknown > 0 && spans[unknown] == spans[unknown - 1];  // as all inside a side or a cell
      numbers_[unknown] = is_like_last ? numbers_[unknown - 1] : common_ancestor(spans[unknown][0], spans[unknown][1]);
      ++fronts_[numbers_[unknown]].pivots;
    }
    std::vector<Index> next;
    for (const Front& front : fronts_) next.push_back(std::exchange(count_, count_ + front.pivots));
    for (Index& number : numbers_) number = number == none ? none : next[number]++;
  }

  /// Lists the rows of a front, and tells its element where its unknowns are in them.
  void plan_leaf(Index node) {
    std::vector<Index>& rows = fronts_[node].rows;
    const std::span<Index> places = places_of(tree_.order[tree_.nodes[node].begin]);
    rows.reserve(places.size());
    for (Index& place : places) {
      if (place != none) rows.push_back(place = numbers_[place]);
    }
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    for (Index& place : places) {
      if (place != none) place = static_cast<Index>(std::lower_bound(rows.begin(), rows.end(), place) - rows.begin());
    }
  }

  /// The same with what its children leave.
  void plan_parent(Index node) {
    std::vector<Index>& rows = fronts_[node].rows;
    const auto left = fronts_[tree_.nodes[node].children[0]].rest();
    const auto right = fronts_[tree_.nodes[node].children[1]].rest();
    rows.resize(left.size() + right.size());
    rows.erase(std::set_union(left.begin(), left.end(), right.begin(), right.end(), rows.begin()), rows.end());
    for (const Index child : tree_.nodes[node].children) {
      const std::span<const Index> rest = fronts_[child].rest();
      std::vector<Index>& places = fronts_[child].places_in_parent;
      places.resize(rest.size());
      for (std::size_t i = 0, place = 0; i < rest.size(); ++i) {
        while (rows[place] != rest[i]) ++place;
        places[i] = static_cast<Index>(place);
      }
    }
  }

  /// The first round has whole subtrees, the largest first. Each later one has single nodes whose children are done.
  void plan_rounds() {
    const Index whole = tree_.nodes.back().size();
    const Index largest_subtree = count_ < least_shared_size ? whole : 1 + 2 * whole / task_count;
    std::vector<std::size_t> round_of(fronts_.size());
    if (whole <= largest_subtree) rounds_[0].push_back(2 * whole - 2);
    for (Index node = 0; node < static_cast<Index>(fronts_.size()); ++node) {
      if (tree_.nodes[node].size() <= largest_subtree) continue;
      for (const Index child : tree_.nodes[node].children) {
        if (round_of[child] == 0) rounds_[0].push_back(child);
        round_of[node] = std::max(round_of[node], round_of[child] + 1);
      }
      rounds_.resize(std::max(rounds_.size(), round_of[node] + 1));
      rounds_[round_of[node]].push_back(node);
    }
    std::sort(rounds_[0].begin(), rounds_[0].end(),
              [&](Index a, Index b) { return tree_.nodes[a].size() > tree_.nodes[b].size(); });
  }

  enum class From { leaves, root };

  /// Calls a copy of visit(node) for each node after its children, or before them.
  template <class Visit>
  void traverse(From start, const Visit& visit) const {
    for (std::size_t step = 0; step < rounds_.size(); ++step) {
      const std::size_t round = start == From::leaves ? step : rounds_.size() - 1 - step;
      parallel_queue(static_cast<Index>(rounds_[round].size()), [&](Index task) {
        const Index top = rounds_[round][task];
        const Index descendants = round == 0 ? 2 * (tree_.nodes[top].size() - 1) : 0;
        Visit own = visit;
        for (Index i = 0; i <= descendants; ++i) own(top - (start == From::leaves ? descendants - i : i));
      });
    }
  }

  static Dense cleared(Dense matrix) {
    std::fill_n(matrix.data(), matrix.size(), 0.0);
    return matrix;
  }

  Dense gather_front(Index index, std::vector<Dense>& matrices, const AddElement& add_element, Dense& element) {
    const Dissection::Node& node = tree_.nodes[index];
    const bool is_symmetric = symmetry_ == Symmetry::symmetric;
    Dense front = cleared(Dense(fronts_[index].size(), fronts_[index].size()));
    if (node.is_leaf()) {
      add_element(tree_.order[node.begin], element = cleared(std::move(element)));
      const std::span<const Index> places = places_of(tree_.order[node.begin]);
      for (Index i = 0; i < element_size_; ++i) {
        for (Index j = is_symmetric ? i : 0; places[i] != none && j < element_size_; ++j) {
          if (places[j] == none) continue;
          const bool is_mirrored = is_symmetric && places[j] < places[i];
          const double copies = is_symmetric && places[j] == places[i] && j != i ? 2 : 1;  // of periodic partners
          front(places[is_mirrored ? j : i], places[is_mirrored ? i : j]) += copies * element(i, j);
        }
      }
      return front;
    }
    for (const Index child : node.children) {
      const std::vector<Index>& places = fronts_[child].places_in_parent;
      const Dense matrix = std::move(matrices[child]);
      const auto schur = rows_of(matrix).from(fronts_[child].pivots, fronts_[child].pivots);
      for (std::size_t i = 0; i < places.size(); ++i) {
        double* const row = rows_of(front)[places[i]];
        for (std::size_t j = is_symmetric ? i : 0; j < places.size(); ++j) row[places[j]] += schur[i][j];
      }
    }
    return front;
  }

  Vector substitute(const Vector& load, Rows<double> FrontFactor::*first, Rows<double> FrontFactor::*second) {
    Vector x(count_);
    parallel_for(size_of(load), [&](Index i) {
      if (numbers_[i] != none) x[numbers_[i]] = load[i];
    });
    loads_.resize(static_cast<Eigen::Index>(load_entries_));
    traverse(From::leaves, [&](Index node) {
      const Front& front = fronts_[node];
      double* const own = loads_.data() + front.load;
      for (Index i = 0; i < front.size(); ++i) own[i] = i < front.pivots ? x[front.rows[i]] : 0;
      for (const Index child : tree_.nodes[node].children) {
        if (child == none) continue;
        const double* rest = loads_.data() + fronts_[child].load + fronts_[child].pivots;
        for (const Index place : fronts_[child].places_in_parent) own[place] += *rest++;
      }
      substitute_forwards(factor_of(node).*first, front.pivots, {own, front.size()});
    });
    traverse(From::root, [&](Index node) {
      const Front& front = fronts_[node];
      double* const own = loads_.data() + front.load;
      for (Index i = front.pivots; i < front.size(); ++i) own[i] = x[front.rows[i]];
      substitute_backwards(factor_of(node).*second, front.pivots, {own, front.size()});
      for (Index i = 0; i < front.pivots; ++i) x[front.rows[i]] = own[i];
    });
    return tabulate(size_of(load), [&](Index i) { return numbers_[i] == none ? 0 : x[numbers_[i]]; });
  }

  const Dissection& tree_;
  Index element_size_;
  std::vector<Index> places_;   // of each element's unknowns in its front
  std::vector<Index> numbers_;  // of the unknowns, in the order of elimination
  Index count_ = 0;
  std::vector<Front> fronts_;
  std::vector<std::vector<Index>> rounds_{1};  // of the threads' tasks
  std::size_t load_entries_ = 0;
  std::size_t panel_entries_ = 0;
  Vector loads_;  // of each front in a solve
  Vector factors_;
  Symmetry symmetry_ = Symmetry::symmetric;
  Index negative_pivots_ = 0;
};

}  // namespace ptcfem::detail
