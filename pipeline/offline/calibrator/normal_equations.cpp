#include "pipeline/offline/calibrator/normal_equations.hpp"

#include <numeric>

#include "observers/linear_algebra.hpp"
#include "pipeline/offline/calibrator/inertial_links.hpp"
#include "pipeline/offline/calibrator/reprojection.hpp"

namespace nadir::pipeline {
namespace {

constexpr int kBody = KeyframeState::kSize;
constexpr int kWindowRig = 6 * Track::kLongest;

/// Where a column of a reprojection's Jacobian lies in the window.
constexpr int in_window(int column, int index) {
  if (column >= Reprojection::kRigColumn) return kWindowRig + column - Reprojection::kRigColumn;
  return column < 6 ? column : 6 * index + column - 6;
}

}  // namespace

NormalEquations::NormalEquations(const Bundle& bundle, const BundleState& state, const Loss& loss)
    : state_(&state),
      tracks_(bundle.tracks),
      rig_index_(kBody * static_cast<int>(state.keyframes.size())),
      system_(rig_index_, kBody * Track::kLongest, rig::kSize, 1 + kStretches),
      ranges_(state.inverse_ranges.size()) {
  add_tracks(bundle, loss);
  add_links(bundle);
  add_priors(bundle);
}

int NormalEquations::side_of(std::size_t keyframe) const {
  return 1 + static_cast<int>(kStretches * keyframe / state_->keyframes.size());
}

void NormalEquations::add_tracks(const Bundle& bundle, const Loss& loss) {
  const Reprojection::Lenses lenses(state_->rig.camera);
  const std::vector<Track>& tracks = bundle.tracks->tracks;
  Matrix<kWindow> information = Matrix<kWindow>::Zero();
  Vector<kWindow> pull = Vector<kWindow>::Zero();
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    const Reprojection reprojection(*state_, lenses, *bundle.tracks, i);
    double range_information = 1 / square(loss.range_sigma);
    double range_pull = (loss.usual_inverse_range - state_->inverse_ranges[i]) * range_information;
    Vector<kWindow> cross = Vector<kWindow>::Zero();
    for (int index = 1; index < std::ssize(tracks[i].places); ++index) {
      Reprojection::Jacobian jacobian;
      const std::optional<Vector2> residual = reprojection.residual(index, &jacobian);
      if (!residual) continue;
      const double weight = loss.weight(residual->norm() / tracks[i].sigma) / square(tracks[i].sigma);
      const Vector2 d_range = jacobian.col(Reprojection::kRangeColumn);
      range_information += weight * d_range.squaredNorm();
      range_pull -= weight * d_range.dot(*residual);
      for (int column = 0; column < Reprojection::kRangeColumn; ++column) {
        const Vector2 weighted = weight * jacobian.col(column);
        const int slot = in_window(column, index);
        cross[slot] += weighted.dot(d_range);
        pull[slot] -= weighted.dot(*residual);
        for (int row = column; row < Reprojection::kRangeColumn; ++row)
          information(in_window(row, index), slot) += weighted.dot(jacobian.col(row));
      }
    }
    ranges_[i] = {range_pull / range_information, -cross / range_information};
    pull -= ranges_[i].step * cross;
    for (int column = 0; column < kWindow; ++column) {
      if (cross[column] != 0)
        information.col(column).tail(kWindow - column) +=
            cross[column] * ranges_[i].d_window.tail(kWindow - column);
    }
    if (i + 1 < tracks.size() && tracks[i + 1].first_keyframe == tracks[i].first_keyframe) continue;
    add_window(tracks[i].first_keyframe, information, pull);
    information.setZero();
    pull.setZero();
  }
}

void NormalEquations::add_window(int keyframe, const Matrix<kWindow>& information,
                                 const Vector<kWindow>& pull) {
  std::array<int, kWindow> indices{};
  // Keyframes past the last have only zeros to add, so it does not matter where.
  for (int slot = 0; slot < kWindowRig; ++slot)
    indices.at(slot) = std::min(kBody * (keyframe + slot / 6) + slot % 6, rig_index_ - 1);
  std::iota(indices.begin() + kWindowRig, indices.end(), rig_index_);
  system_.add(indices, information, pull, side_of(keyframe));
}

void NormalEquations::add_links(const Bundle& bundle) {
  const std::vector<observers::Preintegration> links = preintegrate_links(bundle.imu, *state_);
  std::array<int, LinkResidual::kColumns> indices{};
  std::iota(indices.begin() + LinkResidual::kRigColumn, indices.end(), rig_index_ + rig::kSeenSize);
  for (std::size_t i = 0; i < links.size(); ++i) {
    const LinkResidual link = link_residual(*state_, i, links[i], bundle.noise, bundle.is_metric);
    std::iota(indices.begin(), indices.begin() + LinkResidual::kRigColumn, kBody * static_cast<int>(i));
    const Matrix<LinkResidual::kColumns, 9> columns = transposed(link.jacobian);
    system_.add(indices, outer(columns), times(columns, Vector<9>(-link.value)), side_of(i));
  }
}

void NormalEquations::add_priors(const Bundle& bundle) {
  // Nothing else says where the world is. Tracks may also end, and leave the rest of it unplaced.
  constexpr double kGaugeInformation = 1e8;
  constexpr double kLeastInformation = 1e-4;
  for (int i = 0; i < rig_index_; ++i) system_.add_prior(i, i < 6 ? kGaugeInformation : kLeastInformation, 0);
  const RigVector errors = state_->rig.minus(bundle.prior);
  for (int i = 0; i < rig::kSize; ++i) {
    const double information = 1 / square(bundle.prior_sigmas[i]);
    system_.add_prior(rig_index_ + i, information, -information * errors[i]);
  }
  if (!bundle.is_metric) return;
  const Vector3 slope = state_->rig.gravity.normalized() / kGravitySigma;
  const int first = rig_index_ + rig::kGravity;
  system_.add(std::array{first, first + 1, first + 2}, outer(slope),
              Vector3(slope * (kGravity - state_->rig.gravity.norm()) / kGravitySigma), 0);
}

std::optional<BundleState> NormalEquations::stepped(double damping) const {
  ArrowSystem system = system_;
  if (!system.solve(damping)) return std::nullopt;
  const Eigen::VectorXd step = system.solutions().rowwise().sum();
  BundleState next{state_->rig.plus(step.tail<rig::kSize>()), state_->keyframes, state_->inverse_ranges};
  for (Eigen::Index i = 0; i < std::ssize(next.keyframes); ++i) {
    KeyframeState& body = next.keyframes[i];
    body.world_from_body =
        (rotation_from_vector(step.segment<3>(kBody * i)) * body.world_from_body).normalized();
    body.position += step.segment<3>(kBody * i + 3);
    body.velocity += step.segment<3>(kBody * i + 6);
  }
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    const Track& track = tracks_->tracks[i];
    const auto& [own_step, d_window] = ranges_[i];
    next.inverse_ranges[i] +=
        own_step + d_window.tail<rig::kSeenSize>().dot(step.segment<rig::kSeenSize>(rig_index_));
    for (Eigen::Index index = 0; index < std::ssize(track.places); ++index)
      next.inverse_ranges[i] +=
          d_window.segment<6>(6 * index).dot(step.segment<6>(kBody * (track.first_keyframe + index)));
  }
  return next;
}

std::optional<Matrix<rig::kSize>> NormalEquations::covariance() const {
  ArrowSystem system = system_;
  if (!system.solve(0)) return std::nullopt;
  Matrix<rig::kSize, kStretches> pulls = system.solutions().bottomRightCorner<rig::kSize, kStretches>();
  pulls.colwise() -= RigVector(pulls.rowwise().mean());
  return Matrix<rig::kSize>(system.covariance()) + outer(pulls) * kStretches / (kStretches - 1);
}

}  // namespace nadir::pipeline
