#include "pipeline/offline/calibrator/arrow_system.hpp"

#include <cmath>

namespace nadir::pipeline {

ArrowSystem::ArrowSystem(int banded, int width, int full, int sides)
    : banded_(banded),
      width_(width),
      size_(banded + full),
      lower_(Eigen::VectorXd::Zero(origin_of(size_))),
      sides_(Rows::Zero(size_, sides)) {}

Eigen::Index ArrowSystem::origin_of(int i) const {
  return i < banded_ ? Eigen::Index{i} * width_ - first_of(i)
                     : Eigen::Index{banded_} * width_ + Eigen::Index{i - banded_} * size_;
}

void ArrowSystem::add(std::span<const int> indices, const Eigen::Ref<const Eigen::MatrixXd>& information,
                      const Eigen::Ref<const Eigen::VectorXd>& pull, int side) {
  for (int i = 0; i < std::ssize(indices); ++i) {
    for (int j = 0; j <= i; ++j) at(indices[i], indices[j]) += information(i, j);
    sides_(indices[i], side) += pull[i];
  }
}

void ArrowSystem::add_prior(int index, double information, double pull) {
  at(index, index) += information;
  sides_(index, 0) += pull;
}

bool ArrowSystem::solve(double damping) {
  for (int i = 0; i < size_; ++i) {
    at(i, i) *= 1 + damping;
    for (int j = first_of(i); j <= i; ++j) {
      const int first = std::max(first_of(i), first_of(j));
      const double rest = at(i, j) - lower_.segment(origin_of(i) + first, j - first)
                                         .dot(lower_.segment(origin_of(j) + first, j - first));
      if (j == i && !(rest > 0)) return false;
      at(i, j) = j == i ? std::sqrt(rest) : rest / at(j, j);
      if (j < i) sides_.row(i) -= at(i, j) * sides_.row(j);
    }
    sides_.row(i) /= at(i, i);
  }
  for (int i = size_ - 1; i >= 0; --i) {
    sides_.row(i) /= at(i, i);
    for (int j = first_of(i); j < i; ++j) sides_.row(j) -= at(i, j) * sides_.row(i);
  }
  return true;
}

Eigen::MatrixXd ArrowSystem::covariance() const {
  const int full = size_ - banded_;
  Rows inverse = Rows::Identity(full, full);  // of the factor's last block
  for (int i = 0; i < full; ++i) {
    for (int j = 0; j < i; ++j) inverse.row(i) -= at(banded_ + i, banded_ + j) * inverse.row(j);
    inverse.row(i) /= at(banded_ + i, banded_ + i);
  }
  return inverse.transpose().lazyProduct(inverse);
}

}  // namespace nadir::pipeline
