#include "observers/dense/dense.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "observers/dense/dense.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace nadir::dense::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kFewestRows / 3>;
using V = hn::Vec<Tag>;
using Index = std::ptrdiff_t;
constexpr Index kLanes = hn::MaxLanes(Tag());
constexpr Index kRunRows = 3 * kLanes;
constexpr Index kPanel = 4;  // columns; with three vectors each they fill AVX2's registers

/// Three vectors of a column, whose sums do not wait for each other.
struct Run {
  V a;
  V b;
  V c;

  static HWY_INLINE Run zero() { return {hn::Zero(Tag()), hn::Zero(Tag()), hn::Zero(Tag())}; }
  static HWY_INLINE Run at(const double* first) {
    return {hn::LoadU(Tag(), first), hn::LoadU(Tag(), first + kLanes), hn::LoadU(Tag(), first + 2 * kLanes)};
  }
  HWY_INLINE void store(double* first) const {
    hn::StoreU(a, Tag(), first);
    hn::StoreU(b, Tag(), first + kLanes);
    hn::StoreU(c, Tag(), first + 2 * kLanes);
  }
  HWY_INLINE void add(const Run& other, double factor) {
    const V f = hn::Set(Tag(), factor);
    *this = {hn::MulAdd(other.a, f, a), hn::MulAdd(other.b, f, b), hn::MulAdd(other.c, f, c)};
  }
  [[nodiscard]] HWY_INLINE Run times(double factor) const {
    const V f = hn::Set(Tag(), factor);
    return {hn::Mul(a, f), hn::Mul(b, f), hn::Mul(c, f)};
  }
};

/// The sums of a run times four factors.
struct Panel {
  Run first;
  Run second;
  Run third;
  Run fourth;

  HWY_INLINE void add(const Run& run, const double* factors, Index step) {
    first.add(run, factors[0]);
    second.add(run, factors[step]);
    third.add(run, factors[2 * step]);
    fourth.add(run, factors[3 * step]);
  }
  HWY_INLINE void store(double* to, Index rows) const {
    first.store(to);
    second.store(to + rows);
    third.store(to + 2 * rows);
    fourth.store(to + 3 * rows);
  }
};

HWY_INLINE bool is_zero(const double* factors) {
  V bits = hn::LoadU(Tag(), factors);
  for (Index j = kLanes; j < kPanel; j += kLanes) bits = hn::Or(bits, hn::LoadU(Tag(), factors + j));
  return hn::AllTrue(Tag(), hn::Eq(bits, hn::Zero(Tag())));
}

void multiply_few(Columns left, Factors right, double* product) {
  for (Index j = 0; j < right.columns; ++j) {
    for (Index next = 0; next < left.rows; next += kRunRows) {
      const Index i = std::min(next, left.rows - kRunRows);
      Run sum = Run::zero();
      for (Index k = 0; k < left.count; ++k)
        sum.add(Run::at(left.data + k * left.rows + i),
                right.data[k * right.inner_step + j * right.outer_step]);
      sum.store(product + j * left.rows + i);
    }
  }
}

/// The last run and the last panel step back to end with the matrix.
void multiply_any(Columns left, Factors right, double* product) {
  if (right.columns < kPanel) {
    multiply_few(left, right, product);
    return;
  }
  const Index step = right.outer_step;
  std::array<Index, kLargestSide + 1> used;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (Index next_column = 0; next_column < right.columns; next_column += kPanel) {
    const Index j = std::min(next_column, right.columns - kPanel);
    const double* panel = right.data + j * step;
    Index count = 0;
    for (Index k = 0; k < left.count; ++k) {
      used[count] = k;
      count += step == 1 && is_zero(panel + k * right.inner_step) ? 0 : 1;
    }
    for (Index next = 0; next < left.rows; next += kRunRows) {
      const Index i = std::min(next, left.rows - kRunRows);
      Panel sums{Run::zero(), Run::zero(), Run::zero(), Run::zero()};
      for (Index n = 0; n < count; ++n)
        sums.add(Run::at(left.data + used[n] * left.rows + i), panel + used[n] * right.inner_step, step);
      sums.store(product + j * left.rows + i, left.rows);
    }
  }
}

void dot_each_column(Columns a, const double* x, double* products) {
  for (Index k = 0; k < a.count; ++k) {
    V sum = hn::Zero(Tag());
    for (Index i = 0; i < a.rows; i += kRunRows) {
      const Run column = Run::at(a.data + k * a.rows + i);
      const Run factors = Run::at(x + i);
      sum = hn::MulAdd(column.a, factors.a,
                       hn::MulAdd(column.b, factors.b, hn::MulAdd(column.c, factors.c, sum)));
    }
    products[k] = hn::GetLane(hn::SumOfLanes(Tag(), sum));
  }
}

/// It spoils a part of the upper triangle.
void factorise_lower(double* lower, int size) {
  for (Index j = 0; j < size; ++j) {
    double* column = lower + j * size;
    double inverse = 0;
    for (Index i = j / kRunRows * kRunRows; i < size; i += kRunRows) {
      Run sum = Run::zero();
      for (Index k = 0; k < j; ++k) sum.add(Run::at(lower + k * size + i), lower[k * size + j]);
      Run rest = Run::at(column + i);
      rest.add(sum, -1);
      if (i <= j) {
        rest.store(column + i);
        inverse = column[j] <= 0 ? 0 : 1 / std::sqrt(column[j]);
      }
      rest.times(inverse).store(column + i);
    }
    column[j] = inverse;
  }
}

void substitute_rows(const double* lower, int size, bool forward, double* b, int rows) {
  const Index k_step = forward ? size : 1;
  const Index j_step = forward ? 1 : size;
  const Index direction = forward ? 1 : -1;
  const Index first = forward ? 0 : size - 1;
  // Runs innermost, so that one goes on while another waits for its last sum.
  for (Index j = first; j >= 0 && j < size; j += direction) {
    for (Index i = 0; i < rows; i += kRunRows) {
      Run sum = Run::zero();
      for (Index k = first; k != j; k += direction)
        sum.add(Run::at(b + k * rows + i), lower[k * k_step + j * j_step]);
      Run rest = Run::at(b + j * rows + i);
      rest.add(sum, -1);
      rest.times(lower[j * size + j]).store(b + j * rows + i);
    }
  }
}

}  // namespace
}  // namespace nadir::dense::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::dense {

HWY_EXPORT(multiply_any);
HWY_EXPORT(dot_each_column);
HWY_EXPORT(factorise_lower);
HWY_EXPORT(substitute_rows);

void multiply(Columns left, Factors right, double* product) {
  HWY_DYNAMIC_DISPATCH(multiply_any)(left, right, product);
}

void dot_columns(Columns a, const double* x, double* products) {
  HWY_DYNAMIC_DISPATCH(dot_each_column)(a, x, products);
}

void factorise(double* symmetric, int size) { HWY_DYNAMIC_DISPATCH(factorise_lower)(symmetric, size); }

void substitute(const double* lower, int size, bool forward, double* b, int rows) {
  HWY_DYNAMIC_DISPATCH(substitute_rows)(lower, size, forward, b, rows);
}

}  // namespace nadir::dense
#endif
