#include "observers/inertial/motion_share.hpp"

#include <algorithm>

#include "algebra/gates.hpp"

namespace nadir::observers {

double MotionShare::next(const Vector3& value, double seconds) {
  noise_.add(value, seconds);
  if (age_ == 0) mean_ = value;
  age_ += seconds;
  power_ +=
      std::min(seconds / std::min(age_, kMemorySeconds), 1.0) * ((value - mean_).squaredNorm() - power_);
  mean_ += seconds / (seconds + kSwingSeconds) * (value - mean_);
  // Three sigmas of the quietest axis, which is about two of all three.
  return power_ > 0 ? std::max(1 - kThreeSigmas * noise_.variance() / power_, 0.0) : 0;
}

}  // namespace nadir::observers
