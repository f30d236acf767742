#pragma once

#include <span>

#include "observers/geometry.hpp"

namespace nadir::pipeline {

/// Normal equations whose matrix is a band, with some full rows below it. Each right-hand side is a column.
class ArrowSystem {
 public:
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  /// Two of the first `banded` unknowns are coupled only if they are less than `width` apart.
  ArrowSystem(int banded, int width, int full, int sides);

  /// Adds the lower triangle of a matrix over the unknowns `indices`, which ascend, and a right-hand side.
  void add(std::span<const int> indices, const Eigen::Ref<const Eigen::MatrixXd>& information,
           const Eigen::Ref<const Eigen::VectorXd>& pull, int side);
  void add_prior(int index, double information, double pull);

  /// Replaces the matrix, whose diagonal is first raised by the share `damping`, with its Cholesky factor,
  /// and the sides with their solutions. Returns false if the matrix is not positive definite.
  bool solve(double damping);
  [[nodiscard]] const Rows& solutions() const { return sides_; }
  /// Of the last `full` unknowns, once solved.
  [[nodiscard]] Eigen::MatrixXd covariance() const;

 private:
  /// Row `i` of the lower triangle, indexed by the column. It begins at first_of(i).
  [[nodiscard]] Eigen::Index origin_of(int i) const;
  [[nodiscard]] int first_of(int i) const { return i < banded_ ? std::max(i - width_ + 1, 0) : 0; }
  double& at(int i, int j) { return lower_[origin_of(i) + j]; }
  [[nodiscard]] double at(int i, int j) const { return lower_[origin_of(i) + j]; }

  int banded_;
  int width_;
  int size_;
  Eigen::VectorXd lower_;
  Rows sides_;
};

}  // namespace nadir::pipeline
