// The yardstick for compile time: a program that only solves a sparse system.
#include <Eigen/SparseCholesky>
#include <iostream>
#include <vector>

int main() {
  const std::vector<Eigen::Triplet<double>> entries = {{0, 0, 2}, {1, 0, -1}, {1, 1, 2}};
  Eigen::SparseMatrix<double> matrix(2, 2);
  matrix.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver(matrix);
  const Eigen::VectorXd solution = solver.solve(Eigen::VectorXd::Ones(2));
  std::cout << solution[0] << '\n';
}
