#include "bench/trials/board.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "observers/range/icl_observer.hpp"
#include "pipeline/offline/simulator/random.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::bench {
namespace {

using observers::IclObserver;

constexpr double kBoardDistance = 3;
constexpr double kFirstDepth = 0.5;
constexpr double kSpeed = 0.25;  // m/s, after a second's start
constexpr int kFrames = 315;
constexpr int kCorners = 48;

// The paper states no noise. These suit a 1920x1080 camera, wheel encoders and a MEMS gyroscope.
constexpr double kBearingSigma = 0.3 / 1500;  // rad
constexpr double kVelocitySigma = 0.01;       // m/s
constexpr double kEncoderScaleSigma = 0.005;
constexpr double kRateSigma = 0.005;      // rad/s
constexpr double kAttitudeSigma = 0.001;  // rad, from the homography
constexpr double kBaselineSigma = 0.002;  // m, likewise

/// The state is the image point and the inverse depth, with the paper's covariances.
class InverseDepthEkf {
 public:
  explicit InverseDepthEkf(const Vector2& point) : state_(point.x(), point.y(), 1 / kFirstDepth) {}

  void step(const Vector3& rate, const Vector3& velocity, const Vector2& seen) {
    const Vector3 ray(state_.x(), state_.y(), 1);
    const Vector3 motion = -rate.cross(ray) - velocity * state_.z();
    Matrix3 d_motion;
    d_motion << -skew(rate).leftCols<2>(), -velocity;
    Matrix3 projection = Vector3(1, 1, 0).asDiagonal();
    projection.col(2) = -state_;
    const Matrix3 transition =
        (1 - kBoardStep * motion.z()) * Matrix3::Identity() + kBoardStep * projection * d_motion;
    state_ += kBoardStep * projection * motion;
    covariance_ = transition * covariance_ * transition.transpose();
    covariance_.diagonal() += kBoardStep * kUnit * Vector3(100, 100, 1e5);

    const Matrix<3, 2> cross = covariance_.leftCols<2>();
    const Matrix<3, 2> gain = cross * (cross.topRows<2>() + kUnit * Matrix2::Identity()).inverse();
    state_ += gain * (seen - state_.head<2>());
    state_.z() = std::clamp(state_.z(), 1 / 6.0, 1 / 0.1);
    covariance_ -= gain * cross.transpose();
  }
  [[nodiscard]] double depth() const { return 1 / state_.z(); }

 private:
  static constexpr double kUnit = 1e-5;

  Vector3 state_;
  Matrix3 covariance_ = (kUnit * Vector3(1, 1, 1.5e5)).asDiagonal();
};

struct Corner {
  Vector3 place;
  IclObserver basic;
  IclObserver extended;
  InverseDepthEkf ekf;
};

std::vector<Corner> make_corners() {
  std::vector<Corner> corners;
  for (int i = 0; i < kCorners; ++i) {
    const int row = i / 8;
    const Vector3 place(0.06 * (i % 8 - 3.5), 0.06 * (row - 2.5) - 0.3, kBoardDistance);
    const double guess = kFirstDepth * place.norm() / place.z();
    corners.push_back({place,
                       {IclObserver::Law::kBasic, place.normalized(), guess, kBoardDistance},
                       {IclObserver::Law::kExtended, place.normalized(), guess, kBoardDistance},
                       InverseDepthEkf(place.hnormalized())});
  }
  return corners;
}

}  // namespace

BoardRun run_board(std::uint32_t seed) {
  pipeline::Random random(seed, 0);
  // The robot sets off to one side of the board and curves back, which keeps it in view.
  const double first_heading = random.uniform(0.35, 0.6) * (seed % 2 == 0 ? 1 : -1);
  const double curvature = -first_heading * random.uniform(0.4, 0.8);  // rad/m
  const double encoder_scale = 1 + random.normal(kEncoderScaleSigma);
  const auto heading = [](double angle) { return rotation_from_vector(angle * Vector3::UnitY()); };

  std::vector<Corner> corners = make_corners();
  std::array<pipeline::Rms, 4> settled;
  BoardRun run;
  Vector3 position = Vector3::Zero();
  double driven = 0;
  for (int frame = 1; frame <= kFrames; ++frame) {
    const double speed = kSpeed * std::min(frame * kBoardStep, 1.0);
    const Vector3 velocity =
        heading(first_heading + curvature * (driven + speed * kBoardStep / 2)) * Vector3(0, 0, speed);
    position += velocity * kBoardStep;
    driven += speed * kBoardStep;
    const Quaternion camera_from_anchor = heading(-curvature * driven);

    const Vector3 rate = Vector3(0, curvature * speed, 0) + random.normal_vector(kRateSigma);
    IclObserver::Step step{
        .seconds = kBoardStep,
        .velocity = encoder_scale * (camera_from_anchor * velocity) + random.normal_vector(kVelocitySigma),
        .camera_from_anchor = rotation_from_vector(random.normal_vector(kAttitudeSigma)) * camera_from_anchor,
        .to_anchor = random.normal_vector(kBaselineSigma) - camera_from_anchor * position,
        .turn = rotation_from_vector(-kBoardStep * rate)};
    PerEstimator errors{};
    double travelled = 0;
    for (Corner& corner : corners) {
      const Vector3 truth = camera_from_anchor * (corner.place - position);
      step.bearing = (truth.normalized() + random.normal_vector(kBearingSigma)).normalized();
      corner.basic.step(step);
      corner.extended.step(step);
      corner.ekf.step(rate, step.velocity, step.bearing.hnormalized());
      errors[0] += std::abs(corner.basic.range() * step.bearing.z() - truth.z());
      errors[1] += std::abs(corner.extended.range() * step.bearing.z() - truth.z());
      errors[2] += std::abs(corner.ekf.depth() - truth.z());
      travelled += corner.extended.distance_from_anchor() / kCorners;
    }
    run.depth_errors.push_back(errors);
    if (!std::ranges::all_of(corners, [](const Corner& corner) { return corner.basic.has_learned(); })) {
      run.learned = (frame + 1) * kBoardStep;
      continue;
    }
    for (std::size_t i = 0; i < errors.size(); ++i) settled[i].add(errors[i]);
    settled[3].add(
        (step.camera_from_anchor.conjugate() * step.to_anchor.normalized() * travelled + position).norm());
  }
  run.depth_error = {settled[0].value(), settled[1].value(), settled[2].value()};
  run.position_error = settled[3].value();
  return run;
}

}  // namespace nadir::bench
