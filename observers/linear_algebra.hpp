#pragma once

// Products and factorisations of the matrices that are larger than 3x3.
//
// Eigen builds its general kernels anew for every shape and expression, at up to seconds of compile time
// each, and only for the instruction set that every processor has. Small matrices get plain loops here, and
// large ones the kernels in dense/.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "observers/dense/dense.hpp"
#include "observers/geometry.hpp"

namespace nadir {
namespace detail {

/// Column-major. Element (k, j) of `right` is at k * InnerStep + j * OuterStep.
template <int Rows, int Inner, int Columns, int InnerStep, int OuterStep>
void multiply(const double* left, const double* right, double* product) {
  if constexpr (Rows >= dense::kFewestRows && Rows * Inner * Columns > 100) {
    dense::multiply({left, Rows, Inner}, {right, Columns, InnerStep, OuterStep}, product);
  } else {
    for (int j = 0; j < Columns; ++j) {
      std::array<double, Rows> column{};  // unrolled, it stays in registers
      for (int k = 0; k < Inner; ++k) {
        const double factor = right[k * InnerStep + j * OuterStep];
#pragma GCC unroll 48
        for (int i = 0; i < Rows; ++i) column[i] += left[k * Rows + i] * factor;
      }
#pragma GCC unroll 48
      for (int i = 0; i < Rows; ++i) product[j * Rows + i] = column[i];
    }
  }
}

}  // namespace detail

template <int Rows, int Columns>
Matrix<Columns, Rows> transposed(const Matrix<Rows, Columns>& matrix) {
  Matrix<Columns, Rows> result;
  for (int j = 0; j < Columns; ++j) {
    for (int i = 0; i < Rows; ++i) result.data()[i * Columns + j] = matrix.data()[j * Rows + i];
  }
  return result;
}

/// A B
template <int Rows, int Inner, int Columns>
Matrix<Rows, Columns> times(const Matrix<Rows, Inner>& a, const Matrix<Inner, Columns>& b) {
  Matrix<Rows, Columns> product;
  detail::multiply<Rows, Inner, Columns, 1, Inner>(a.data(), b.data(), product.data());
  return product;
}

/// A B'
template <int Rows, int Inner, int Columns>
Matrix<Rows, Columns> times_transposed(const Matrix<Rows, Inner>& a, const Matrix<Columns, Inner>& b) {
  Matrix<Rows, Columns> product;
  detail::multiply<Rows, Inner, Columns, Columns, 1>(a.data(), b.data(), product.data());
  return product;
}

/// A A'
template <int Rows, int Columns>
Matrix<Rows> outer(const Matrix<Rows, Columns>& a) {
  return times_transposed(a, a);
}

/// J P J': a covariance as it is after a function with that Jacobian.
template <int Rows, int Size>
Matrix<Rows> propagated(const Matrix<Rows, Size>& jacobian, const Matrix<Size>& covariance) {
  return times_transposed(transposed(times_transposed(covariance, jacobian)), jacobian);
}

/// S = L L' for a symmetric matrix, of which it reads the lower triangle. A direction in which S is not
/// positive is left out of every solution.
template <int Size>
class Cholesky {
 public:
  explicit Cholesky(const Matrix<Size>& symmetric) {
    std::copy_n(symmetric.data(), lower_.size(), lower_.begin());
    if constexpr (Size % dense::kFewestRows == 0) {
      dense::factorise(lower_.data(), Size);
      return;
    }
    for (int j = 0; j < Size; ++j) {
      double* column = &lower_[j * Size];
      for (int k = 0; k < j; ++k) {
        for (int i = j; i < Size; ++i) column[i] -= lower_[k * Size + i] * lower_[k * Size + j];
      }
      column[j] = column[j] <= 0 ? 0 : 1 / std::sqrt(column[j]);
      for (int i = j + 1; i < Size; ++i) column[i] *= column[j];
    }
  }

  [[nodiscard]] bool is_positive_definite() const {
    for (int j = 0; j < Size; ++j) {
      if (!(lower_[j * Size + j] > 0)) return false;
    }
    return true;
  }

  [[nodiscard]] double log_determinant() const {
    double product = 1;
    for (int j = 0; j < Size; ++j) product *= lower_[j * Size + j];
    return -2 * std::log(product);
  }

  /// B L'^-1. It works on whole columns, and so is the quick way for many right-hand sides.
  template <int Rows>
  [[nodiscard]] Matrix<Rows, Size> whiten_rows(Matrix<Rows, Size> b) const {
    substitute<Rows, true>(b.data());
    return b;
  }
  /// B S^-1
  template <int Rows>
  [[nodiscard]] Matrix<Rows, Size> solve_rows(const Matrix<Rows, Size>& b) const {
    Matrix<Rows, Size> x = whiten_rows(b);
    substitute<Rows, false>(x.data());
    return x;
  }
  /// S^-1 b
  [[nodiscard]] Vector<Size> solve(const Vector<Size>& b) const {
    Vector<Size> x = b;
    // In this order no sum waits for the one before.
    for (int j = 0; j < Size; ++j) {
      const double factor = x[j] *= lower_[j * Size + j];
      for (int i = j + 1; i < Size; ++i) x[i] -= lower_[j * Size + i] * factor;
    }
    for (int j = Size - 1; j >= 0; --j) {
      const double factor = x[j] *= lower_[j * Size + j];
      for (int i = 0; i < j; ++i) x[i] -= lower_[i * Size + j] * factor;
    }
    return x;
  }
  [[nodiscard]] Matrix<Size> inverse() const { return solve_rows<Size>(Matrix<Size>::Identity()); }

 private:
  /// Divides by L' if `Forward`, and else by L.
  template <int Rows, bool Forward>
  void substitute(double* columns) const {
    if constexpr (Rows % dense::kFewestRows == 0) {
      dense::substitute(lower_.data(), Size, Forward, columns, Rows);
    } else if constexpr (Forward) {
      for (int j = 0; j < Size; ++j) eliminate<Rows>(columns, j, 0, j, Size, 1);
    } else {
      for (int j = Size - 1; j >= 0; --j) eliminate<Rows>(columns, j, j + 1, Size, 1, Size);
    }
  }

  /// Takes the columns from `first` to before `end` out of column j. The steps pick L or L'.
  template <int Rows>
  void eliminate(double* columns, int j, int first, int end, int k_step, int j_step) const {
    std::array<double, Rows> column{};
    std::copy_n(columns + std::ptrdiff_t{j} * Rows, Rows, column.begin());
    for (int k = first; k < end; ++k) {
      const double factor = lower_[k * k_step + j * j_step];
#pragma GCC unroll 48
      for (int i = 0; i < Rows; ++i) column[i] -= columns[k * Rows + i] * factor;
    }
#pragma GCC unroll 48
    for (int i = 0; i < Rows; ++i) columns[j * Rows + i] = column[i] * lower_[j * Size + j];
  }

  std::array<double, std::size_t{Size} * Size> lower_;  // column-major, with the diagonal inverted
};

}  // namespace nadir
