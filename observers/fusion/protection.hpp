#pragma once

#include "nadir/estimate.hpp"
#include "observers/filter/filter.hpp"

namespace nadir::observers {

/// What is known against a filter, beside its own covariance.
struct Doubts {
  double least_scale_sigma = 0;  ///< that it has had since it found the scale, relative
  double age = 0;                ///< s for which it has been borne out
  double inflation = 1;          ///< of the accelerometer's variance, by the corrections
  double sigma_factor = 1;       ///< that its innovations call for
  double excess = 0;             ///< m/s by which the images have moved it from what the IMU alone gives
  double suspected_error = 0;    ///< relative, by which other solutions differ from it
  double plane_share = 1;        ///< of the tiles that were found
  double clipped_share = 0;      ///< of the accelerometer's samples
  bool was_tracking = false;
};

/// The velocity and the plane, with sigmas that cover every solution that may be the right one. The status is
/// `tracking` if they put the speed within 10 % or 0.05 m/s at two sigmas, and then stays so down to 1.4. It
/// has no pose.
Estimate protected_estimate(const Filter& filter, const Doubts& doubts);

}  // namespace nadir::observers
