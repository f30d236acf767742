#pragma once

#include "nadir/estimate.hpp"

namespace nadir::observers {

/// Another source's scale against the filter's.
struct ScaleCheck {
  double ratio = kUnknown;  ///< its lengths over the filter's
  double sigma = 0;         ///< its own relative error
};

/// How the filter compares with everything else at one frame. A check that could not be made is NaN.
struct ConsistencyChecks {
  ScaleCheck nlo;
  ScaleCheck velocity;
  ScaleCheck icl;
  double offset_error = kUnknown;  ///< of the time offset, against the unscaled filter's, s
  double normal_error = kUnknown;  ///< against the nearer of the NLO's and the unscaled filter's, rad
  double innovation = kUnknown;    ///< the filter's own, as a squared Mahalanobis length
  double bias = kUnknown;          ///< the length of its accelerometer's, m/s^2
  double inflation = kUnknown;     ///< of its accelerometer's variance
  double scale_sigma = 0;          ///< the filter's own, relative
};

}  // namespace nadir::observers
