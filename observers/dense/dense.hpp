#pragma once

// Column-major matrices of some dozens of rows, on the best instruction set of the processor.

namespace nadir::dense {

/// The kernels work on so many rows at once.
inline constexpr int kFewestRows = 12;
inline constexpr int kLargestSide = 64;

struct Columns {
  const double* data = nullptr;
  int rows = 0;
  int count = 0;
};

/// Element (k, j) is at k * inner_step + j * outer_step.
struct Factors {
  const double* data = nullptr;
  int columns = 0;
  int inner_step = 0;
  int outer_step = 0;
};

/// For kFewestRows or more, and up to kLargestSide columns on the left. Zeros in a transposed matrix on the
/// right cost little, and the large Jacobians are mostly zeros.
void multiply(Columns left, Factors right, double* product);

// These need rows that are a multiple of kFewestRows.

/// A' x
void dot_columns(Columns a, const double* x, double* products);
/// Turns a lower triangle into its Cholesky factor L, with the diagonal inverted, or zero where it is not
/// positive.
void factorise(double* symmetric, int size);
/// B L'^-1 if `forward`, and else B L^-1.
void substitute(const double* lower, int size, bool forward, double* b, int rows);

}  // namespace nadir::dense
