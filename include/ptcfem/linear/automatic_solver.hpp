#pragma once

#include <memory>

#include "ptcfem/linear/cholesky_solver.hpp"

namespace ptcfem {

/// The default linear solver.
class AutomaticSolver {
 public:
  void set_mesh(const std::shared_ptr<const EdgeGraph>& graph, const Ancestry* ancestry) {
    direct_.set_mesh(graph, ancestry);
  }
  bool factorize(const SymmetricMatrix& matrix, Definiteness definiteness) {
    return direct_.factorize(matrix, definiteness);
  }
  LinearReport solve(const Eigen::VectorXd& right_side, Eigen::VectorXd& solution, double tolerance) {
    return direct_.solve(right_side, solution, tolerance);
  }

 private:
  CholeskySolver direct_;
};

}  // namespace ptcfem
