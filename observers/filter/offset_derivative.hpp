#pragma once

#include <optional>

#include "observers/filter/offset_amendment.hpp"
#include "observers/inertial/motion_share.hpp"

namespace nadir::observers {

/// How the time offset moves a prediction. That takes the rate at the exposure, for which a mean must stand.
///
/// The mean's noise passes for information on the offset. A mean of earlier samples also lags and shares
/// their noise with the innovation, which pushes the offset one way. A long mean that is centred on the
/// exposure does little of either, but is known only later. So corrections are made with the first, and
/// amended with the second. Both are taken at *knots*, which are frames far enough apart for a quiet mean.
class OffsetDerivative {
 public:
  struct Step {
    Vector<9> column;     ///< as time_offset_column
    double progress = 1;  ///< from the last knot to the next
    /// At a knot, what the rates that stood for it and for the last one are now known to lack.
    std::optional<OffsetAmendment::Errors> errors;
  };
  /// For the IMU's `span`, which takes `start` to `end` for the frame at `stamp`. Its last sample is at
  /// `until`.
  Step next(const ImuHistory& imu, Time until, Time stamp, const Preintegration& span,
            const FilterState& start, const FilterState& end);
  void restart() { last_.reset(); }

 private:
  // Where there is only noise, as at rest, even a quiet mean would in time pass for information.
  MotionShare rate_share_;
  MotionShare acceleration_share_;
  std::optional<ImuSample> last_;  // what stood for the last exposure
  // Of the last knot.
  Time knot_stamp_{};
  Time knot_exposure_{};
  Time knot_interval_{};
};

}  // namespace nadir::observers
