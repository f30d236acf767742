#include "kernels/power_sums.hpp"

#include <algorithm>

namespace nadir::kernels {
namespace {

/// sign * (Ix or Iy) * x^x_power * y^y_power
struct Monomial {
  double sign;
  int axis;
  int x_power;
  int y_power;
};

/// Element `index` of g (x) p as a sum of two monomials.
std::array<Monomial, 2> monomials_of(int index) {
  const int x_power = index % 3 == 0 ? 1 : 0;
  const int y_power = index % 3 == 1 ? 1 : 0;
  if (index < 6) return {{{1, index / 3, x_power, y_power}, {0, 0, 0, 0}}};
  return {{{-1, 0, x_power + 1, y_power}, {-1, 1, x_power, y_power + 1}}};
}

void subtract_linear_prediction(GainProducts& result, const std::array<double, 9>& homography) {
  const auto motion = [&](int i) { return (i % 4 == 0 ? 1 : 0) - homography[i]; };
  for (int i = 0; i < 9; ++i) {
    double predicted = 0;
    for (int j = 0; j < 9; ++j) predicted += result.moments[9 * i + j] * motion(j);
    result.squared_error += motion(i) * (predicted - 2 * result.products[i]);
    result.products[i] -= predicted;
  }
  result.squared_error = std::max(result.squared_error, 0.0);
}

}  // namespace

Warp pixel_warp(const std::array<double, 9>& normalised, Pinhole pinhole) {
  const double focal = pinhole.focal;
  const double pixel = 1 / focal;
  std::array<double, 9> h = normalised;
  for (int row = 0; row < 9; row += 3) {
    h[row] *= pixel;
    h[row + 1] *= pixel;
    h[row + 2] -= h[row] * pinhole.centre.x + h[row + 1] * pinhole.centre.y;
  }
  Warp warp;
  for (int column = 0; column < 3; ++column) {
    warp.m[column] = static_cast<float>(focal * h[column] + pinhole.centre.x * h[6 + column]);
    warp.m[3 + column] = static_cast<float>(focal * h[3 + column] + pinhole.centre.y * h[6 + column]);
    warp.m[6 + column] = static_cast<float>(h[6 + column]);
  }
  return warp;
}

GainProducts assemble(const PowerSums& sums, int cells, const GainRequest& request, const Layout& layout) {
  constexpr std::array kErrorRuns{kEx, kEy};
  constexpr std::array kMomentRuns{kXx, kXy, kYy};
  const auto sum = [&](int run, int x_power, int y_power) {
    return sums[kPowers * (run + y_power) + x_power];
  };
  const double focal = layout.pinhole.focal;  // gradients were summed per pixel

  GainProducts result;
  for (int i = 0; i < 9; ++i) {
    for (const Monomial& a : monomials_of(i)) {
      result.products[i] += focal * a.sign * sum(kErrorRuns[a.axis], a.x_power, a.y_power);
      for (int j = 0; j < 9; ++j) {
        for (const Monomial& b : monomials_of(j)) {
          result.moments[9 * i + j] +=
              focal * focal * a.sign * b.sign *
              sum(kMomentRuns[a.axis + b.axis], a.x_power + b.x_power, a.y_power + b.y_power);
        }
      }
    }
  }
  result.squared_error = sum(kEe, 0, 0);
  result.pixels = cells * layout.grid.side * layout.grid.side;
  if (request.prediction == Prediction::kLinear) {
    subtract_linear_prediction(result, request.current_from_previous);
  }
  return result;
}

}  // namespace nadir::kernels
