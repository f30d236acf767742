#include "observers/linear_algebra.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <random>

namespace nadir {
namespace {

using Dynamic = Eigen::MatrixXd;

template <int Rows, int Columns>
Matrix<Rows, Columns> drawn(std::mt19937& random) {
  Matrix<Rows, Columns> matrix;
  for (int i = 0; i < Rows * Columns; ++i) matrix.data()[i] = std::normal_distribution()(random);
  return matrix;
}

/// It takes both as they are, since GCC sees a read out of bounds in Eigen's copy of a 1x1 matrix.
using Borrowed = const Eigen::Ref<const Dynamic, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>&;
bool is_near(Borrowed ours, Borrowed eigens) { return (ours - eigens).norm() < 1e-9; }
Dynamic product(const Dynamic& a, const Dynamic& b) { return a.lazyProduct(b); }
Dynamic turned(const Dynamic& a) { return a.transpose(); }

template <int Rows, int Size>
void compare_with_eigen(std::mt19937& random) {
  const auto a = drawn<Rows, Size>(random);
  const auto b = drawn<Size, 5>(random);
  RC_ASSERT(is_near(times(a, b), product(a, b)));
  RC_ASSERT(is_near(times_transposed(a, transposed(b)), product(a, b)));

  const Matrix<Size> spread = outer(b) + Matrix<Size>::Identity();
  RC_ASSERT(is_near(propagated(a, spread), product(product(a, spread), turned(a))));
  const Cholesky factor(spread);
  RC_ASSERT(factor.is_positive_definite());
  RC_ASSERT(is_near(product(factor.solve_rows(a), spread), a));
  RC_ASSERT(is_near(product(spread, factor.inverse()), Matrix<Size>::Identity()));
  RC_ASSERT(is_near(outer(factor.whiten_rows(a)), propagated(a, factor.inverse())));
  const auto right = drawn<Size, 1>(random);
  RC_ASSERT(is_near(product(spread, factor.solve(right)), right));
}

RC_GTEST_PROP(LinearAlgebra, AgreesWithEigen, (std::uint32_t seed)) {
  std::mt19937 random(seed);
  compare_with_eigen<23, 12>(random);
  compare_with_eigen<1, 7>(random);
  compare_with_eigen<48, 24>(random);
}

RC_GTEST_PROP(LinearAlgebra, DotsAnyNumberOfColumns, (std::uint32_t seed)) {
  constexpr int kMost = 150;
  std::mt19937 random(seed);
  const int count = static_cast<int>(random() % kMost);
  const auto a = drawn<24, kMost>(random);
  const Dynamic used = a.leftCols(count);
  const auto x = drawn<24, 1>(random);
  Vector<kMost> products;
  dense::dot_columns({a.data(), 24, count}, x.data(), products.data());
  RC_ASSERT(is_near(products.head(count), product(turned(used), x)));
}

TEST(LinearAlgebra, ADirectionWithoutInformationIsLeftOut) {
  const Cholesky<3> factor(Vector3(4, 0, 2).asDiagonal());
  EXPECT_FALSE(factor.is_positive_definite());
  EXPECT_TRUE(is_near(factor.solve({4, 1, 4}), Vector3(1, 0, 2)));
}

}  // namespace
}  // namespace nadir
