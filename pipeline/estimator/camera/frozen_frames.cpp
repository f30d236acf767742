#include "pipeline/estimator/camera/frozen_frames.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace nadir::pipeline {
namespace {

double mean_squared_difference(const std::vector<std::uint8_t>& a, const std::vector<std::uint8_t>& b) {
  const auto squared = [](int x, int y) { return static_cast<double>((x - y) * (x - y)); };
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0, std::plus(), squared) /
         static_cast<double>(a.size());
}

}  // namespace

bool FrozenFrames::repeats(GreyView probe) {
  if (!held_noise_) std::swap(before_, rows_);
  const auto width = static_cast<std::size_t>(probe.width);
  rows_.resize(probe.height * width);
  for (int i = 0; i < probe.height; ++i) std::copy_n(probe.row(i), width, &rows_[i * width]);
  // An encoder's noise comes and goes, by a grey level or so.
  if (held_noise_ && mean_squared_difference(rows_, before_) > 2 * *held_noise_ + 1) release();
  return held_noise_ || rows_ == before_;
}

void FrozenFrames::hold() {
  if (before_.size() == rows_.size()) held_noise_ = mean_squared_difference(rows_, before_);
}

bool FrozenFrames::is_blank() const {
  return std::ranges::adjacent_find(rows_, std::not_equal_to()) == rows_.end();
}

}  // namespace nadir::pipeline
