#pragma once

#include <Eigen/Core>

#include "ptcfem/linear/entry_schedule.hpp"
#include "ptcfem/linear/symmetric_matrix.hpp"

namespace ptcfem::detail {

/// y = A·x. `y` has the right size and is not `x`.
inline void multiply(const EntrySchedule& schedule, const SymmetricMatrix& matrix, const Eigen::VectorXd& x,
                     Eigen::VectorXd& y) {
  const double* const diagonal = matrix.diagonal.data();
  const double* const entries = matrix.off_diagonal.data();
  const double* const from = x.data();
  double* const to = y.data();
  schedule.for_entries([=](Index row) { to[row] = diagonal[row] * from[row]; },
                       [=](Index row, Index column, Index edge) { to[row] += entries[edge] * from[column]; });
}

/// The same for a single product.
inline void multiply(const SymmetricMatrix& matrix, const Eigen::VectorXd& x, Eigen::VectorXd& y) {
  multiply(EntrySchedule(*matrix.graph), matrix, x, y);
}

/// residual = right_side − A·x.
inline void find_residual(const EntrySchedule& schedule, const SymmetricMatrix& matrix,
                          const Eigen::VectorXd& right_side, const Eigen::VectorXd& x, Eigen::VectorXd& residual) {
  const double* const diagonal = matrix.diagonal.data();
  const double* const entries = matrix.off_diagonal.data();
  const double* const given = right_side.data();
  const double* const from = x.data();
  double* const to = residual.data();
  schedule.for_entries([=](Index row) { to[row] = given[row] - diagonal[row] * from[row]; },
                       [=](Index row, Index column, Index edge) { to[row] -= entries[edge] * from[column]; });
}

}  // namespace ptcfem::detail
