#pragma once

#include <optional>

#include "observers/filter/filter_model.hpp"
#include "observers/inertial/motion_share.hpp"

namespace nadir::observers {

/// How the time offset moves a prediction. That takes the rate at the exposure, for which a mean must stand.
///
/// A mean of earlier samples lags, and shares their noise with the innovation. Both push the offset one way,
/// without end where the motion does not show it. A mean that is centred on the exposure does neither, but is
/// known only a frame later. So each correction is made with the first, and then amended with the second.
class OffsetDerivative {
 public:
  struct Step {
    Vector<9> column;        ///< as time_offset_column
    double pull = 0;         ///< 1/s; what the last correction missed of its likelihood's slope by the offset
    double information = 0;  ///< 1/s^2; the curvature that goes with that
  };
  /// For the IMU's `span`, which takes `start` to `end`. Its last sample is at `until`.
  Step next(const ImuHistory& imu, Time until, Time exposure, const Preintegration& span,
            const FilterState& start, const FilterState& end);

  // What becomes of the state between two steps.
  /// `d_view` is the view's derivative by the attitude, and `cross` the covariance of the first nine errors
  /// with the view. All three are whitened by the innovation's covariance.
  void on_correction(const Matrix<3, kViewSize>& d_view, const ViewVector& innovation,
                     const Matrix<9, kViewSize>& cross);
  void on_keyframe(const Transition& transition);
  void on_reset() { last_.reset(); }

 private:
  // Noise in a derivative would pass for information.
  MotionShare rate_share_;
  MotionShare acceleration_share_;
  std::optional<ImuSample> last_;  // the mean that stood for the last exposure, with that one's time
  // By a turn of the body at that exposure, about its own axes.
  Matrix<9, 3> d_state_ = Matrix<9, 3>::Zero();
  Vector3 pull_ = Vector3::Zero();
  Matrix3 information_ = Matrix3::Zero();
};

}  // namespace nadir::observers
