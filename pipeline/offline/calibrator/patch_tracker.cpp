#include "pipeline/offline/calibrator/patch_tracker.hpp"

#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/median.hpp"

namespace nadir::pipeline {
namespace {

using Eigen::Vector2f;

constexpr int kWidestImage = 480;  // pixels that are tracked
constexpr float kCells = 100;      // each gets a patch if it has none
constexpr std::size_t kMostKeyframes = 600;
constexpr std::size_t kFewestPatches = 8;

// A keyframe is due after the first time if the image has moved, after the second if not, and at once when it
// has moved by this share of its width.
constexpr double kKeyframeEvery = 0.14;  // s
constexpr double kRestingKeyframeEvery = 0.6;
constexpr float kLongestTravel = 0.15F;

constexpr float kLeastTexture = 0.5F;  // grey levels a pixel, squared
/// Pixels. What interpolation and a surface that is not flat leave.
constexpr double kLeastSigma = 0.04;
/// Smoothing makes neighbouring pixels share their noise.
constexpr double kSigmaFactor = 3;

}  // namespace

bool PatchTracker::is_full() const { return tracks_.keyframes.size() >= kMostKeyframes; }

void PatchTracker::add(double time, GreyView frame) {
  if (is_full()) return;
  const int bin = (std::max(frame.width, frame.height) + kWidestImage - 1) / kWidestImage;
  Pyramid now = pyramid_of(frame, bin);
  const Eigen::Array2f size = now[0].size();
  if (tracks_.keyframes.empty()) tracks_ = {frame.width, frame.height, static_cast<double>(bin)};
  follow(now);
  add_sweep(time, size);
  pyramid_ = std::move(now);
  time_ = time;
  travel_ += flow_.norm();
  const double due = travel_ > 1 || patches_.size() < kFewestPatches ? kKeyframeEvery : kRestingKeyframeEvery;
  if (tracks_.keyframes.empty() || time - tracks_.keyframes.back() > due ||
      travel_ > kLongestTravel * size.x())
    add_keyframe(time);
}

void PatchTracker::follow(const Pyramid& now) {
  constexpr int kCoarsest = std::tuple_size_v<Pyramid> - 1;
  std::array<std::vector<double>, 2> flows;
  for (Followed& one : patches_) {
    one.is_found =
        one.patch.follow(pyramid_, now, one.patch.flow().isZero() ? flow_ : one.patch.flow(), kCoarsest);
    for (int axis = 0; axis < 2 && one.is_found; ++axis) flows.at(axis).push_back(one.patch.flow()[axis]);
  }
  flow_ = flows[0].empty() ? Vector2f::Zero() : Vector2f(median_of(flows[0]), median_of(flows[1]));
  // Fine texture misleads the coarse levels, so those that were lost try again where the others went.
  patches_.remove_if([&](Followed& one) {
    return (!one.is_found && !one.patch.follow(pyramid_, now, flow_, 1)) || is_masked(one.patch.centre());
  });
}

void PatchTracker::add_sweep(double time, const Eigen::Array2f& size) {
  if (patches_.size() < kFewestPatches) return;
  // A similarity, fitted so that the middle counts most, and then again without the outliers.
  Vector<4> fit = Vector<4>::Zero();
  double spread = HUGE_VAL;
  std::vector<double> errors;
  for (int pass = 0; pass < 3; ++pass) {
    Matrix<4> information = Matrix<4>::Zero();
    Vector<4> pull = Vector<4>::Zero();
    errors.clear();
    for (const auto& [patch, track, is_found] : patches_) {
      const Vector2 flow = patch.flow().cast<double>();
      const Vector2 point = (patch.centre() - size.matrix() / 2).cast<double>() - flow / 2;
      const Matrix<4, 2> d_flow{{1, 0}, {0, 1}, {-point.y(), point.x()}, {point.x(), point.y()}};
      errors.push_back((flow - times(transposed(d_flow), fit)).squaredNorm());
      const double weight =
          1 / (1 + errors.back() / spread) / (1 + point.squaredNorm() / square(size.x() / 4));
      information += weight * outer(d_flow);
      pull += weight * times(d_flow, flow);
    }
    fit = Cholesky(information).solve(pull);
    if (pass > 0) spread = 2 * median_of(errors) + square(kLeastSigma);
  }
  tracks_.sweeps.push_back({time_, time, {tracks_.pixel * fit[0], tracks_.pixel * fit[1], fit[2]}});
}

void PatchTracker::add_keyframe(double time) {
  patches_.remove_if([&](const Followed& one) {
    Track& track = tracks_.tracks[one.track];
    const double sigma = tracks_.pixel * std::hypot(kLeastSigma, kSigmaFactor * one.patch.sigma());
    track.sigma += (sigma - track.sigma) / static_cast<double>(track.places.size());
    track.places.push_back(in_frame(one.patch.centre()));
    return track.places.size() == Track::kLongest;
  });
  add_patches();
  tracks_.keyframes.push_back(time);
  travel_ = 0;
}

void PatchTracker::add_patches() {
  constexpr int kTries = 3;  // a side, in each cell
  constexpr float kMargin = Patch::kReach + 3;
  const Eigen::Array2f span = pyramid_[0].size() - 2 * kMargin;
  const Eigen::Array2i cells = (span / std::sqrt(span.prod() / kCells)).round().cast<int>().max(1);
  const Eigen::Array2f side = span / cells.cast<float>();
  std::vector<bool> is_taken(cells.prod());
  for (const Followed& one : patches_) {
    const Eigen::Array2i cell =
        ((one.patch.centre().array() - kMargin) / side).cast<int>().max(0).min(cells - 1);
    is_taken[cell.y() * cells.x() + cell.x()] = true;
  }
  for (int cell = 0; cell < cells.prod(); ++cell) {
    std::optional<Vector2f> best;
    float most = kLeastTexture;
    for (int i = 0; i < kTries * kTries && !is_taken[cell]; ++i) {
      const Eigen::Array2i place = kTries * Eigen::Array2i(cell % cells.x(), cell / cells.x()) +
                                   Eigen::Array2i(i % kTries, i / kTries);
      const Vector2f centre = (kMargin + side * (place.cast<float>() + 0.5F) / kTries).round();
      const float texture = is_masked(centre) ? 0 : Patch::texture_at(pyramid_[0], centre);
      if (texture > most) best = centre;
      most = std::max(most, texture);
    }
    if (!best) continue;
    patches_.push_back({Patch(pyramid_[0], *best), tracks_.tracks.size()});
    tracks_.tracks.push_back({static_cast<int>(tracks_.keyframes.size()), 0, {in_frame(*best)}});
  }
}

bool PatchTracker::is_masked(const Vector2f& centre) const {
  constexpr int kDarkest = 128;
  if (mask_.pixels.empty()) return false;
  const Eigen::Array2i size(mask_.width, mask_.height);
  for (int i = 0; i < 9; ++i) {
    const Vector2 point =
        in_frame(centre + (Patch::kReach * Eigen::Vector2i(i % 3 - 1, i / 3 - 1)).cast<float>());
    const Eigen::Array2i at =
        (point.array() / Eigen::Array2d(tracks_.width, tracks_.height) * size.cast<double>())
            .cast<int>()
            .max(0)
            .min(size - 1);
    if (mask_.view().row(at.y())[at.x()] < kDarkest) return true;
  }
  return false;
}

Vector2 PatchTracker::in_frame(const Vector2f& point) const {
  return (point.cast<double>().array() + 0.5) * tracks_.pixel - 0.5;
}

}  // namespace nadir::pipeline
