#include "observers/photometric/photometric_ekf.hpp"

#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kNormalNoise = 0.003;  // rad/sqrt(s)
constexpr double kDistanceWalk = 0.01;  // relative, 1/sqrt(s)
constexpr double kStartSigma = 0.1;     // of the divergence in 1/s, and of the normal
/// Neighbouring pixels share their errors, and a turn that the gyroscope missed moves them all.
constexpr double kPixelsPerSample = 300;
constexpr double kLeastErrorVariance = 0.01;  // grey^2
constexpr double kLengthVariance = 1e-8;      // of the normal, which is a unit vector

}  // namespace

Matrix<7> PhotometricEkf::dynamics(const PlanarState& state, const InertialStep& step) {
  const auto& [alpha, theta, normal] = state;
  const double approach = normal.dot(theta);
  Matrix<7> d_state = Matrix<7>::Zero();
  d_state.row(0) << approach, alpha * normal.transpose(), alpha * theta.transpose();
  d_state.middleRows<3>(1) << step.acceleration,
      times_transposed(theta, normal) + approach * Matrix3::Identity() - skew(step.rate), outer(theta);
  d_state.bottomRightCorner<3, 3>() = -skew(step.rate);
  return d_state;
}

PhotometricEkf::PhotometricEkf(const PlanarState& start, double doubt)
    : PhotometricObserver(start), covariance_(square(kStartSigma) * Matrix<7>::Identity()) {
  covariance_(0, 0) = square(doubt * start.inverse_distance);
}

void PhotometricEkf::propagate(const InertialStep& step) {
  const Matrix<7> transition =
      Matrix<7>::Identity() +
      dynamics(state(), {step.seconds, step.rate, earlier_acceleration()}) * step.seconds;
  covariance_ = propagated(transition, covariance_);
  Vector<7> density;
  density << kDistanceWalk * state().inverse_distance,
      Vector3::Constant(kLeastAccelerationSigma * state().inverse_distance), Vector3::Constant(kNormalNoise);
  covariance_.diagonal() += density.cwiseAbs2() * step.seconds;
  PhotometricObserver::propagate(step);
}

void PhotometricEkf::change_plane(const Vector3& step) {
  const double scale = (state().normal + step).norm();
  covariance_.topRows<4>() *= scale;
  covariance_.leftCols<4>() *= scale;
  PhotometricObserver::change_plane(step);
}

PlanarState PhotometricEkf::corrected(const BrightnessSums& sums, double seconds) {
  const Matrix<9, 6> d_state = seconds * d_motion_d_state(state());
  const Matrix<6, 9> weighted =
      transposed(d_state) / (kPixelsPerSample * (sums.error_variance + kLeastErrorVariance));
  const Matrix<6, 9> moments = times(weighted, sums.moments);
  Matrix<7> information = Cholesky(covariance_).inverse();
  information.bottomRightCorner<6, 6>() += times(moments, d_state);
  information.bottomRightCorner<3, 3>() += outer(state().normal) / kLengthVariance;
  covariance_ = Cholesky(information).inverse();

  const Vector<7> step =
      times(Matrix<7, 6>(covariance_.rightCols<6>()), times(weighted, sums.products_by_row()));
  return {state().inverse_distance + step[0], state().divergence + step.segment<3>(1),
          state().normal + step.tail<3>()};
}

Opinion PhotometricEkf::opinion() const {
  Opinion opinion = PhotometricObserver::opinion();
  Matrix<3, 4> d_state;
  d_state << -opinion.velocity, Matrix3::Identity();
  opinion.velocity_covariance =
      square(opinion.distance) * propagated(d_state, Matrix<4>(covariance_.topLeftCorner<4, 4>()));
  opinion.distance_sigma = square(opinion.distance) * std::sqrt(covariance_(0, 0));
  return opinion;
}

}  // namespace nadir::observers
