#include "observers/inertial/noise_meter.hpp"

#include <algorithm>
#include <cmath>

#include "observers/tolerances.hpp"

namespace nadir::observers {

void NoiseMeter::measure(const ImuHistory& imu, Time time) {
  for (auto& [span, measured, rate, force] : scales_) {
    if (time - measured > from_seconds(kMemorySeconds) || !imu.reaches_back_to(measured)) measured = time;
    for (; measured + span <= time; measured += span) {
      const ImuSample mean = imu.tapered_mean(measured, measured + span);
      rate.add(mean.rate, to_seconds(span));
      force.add(mean.specific_force, to_seconds(span));
    }
  }
}

ImuNoise NoiseMeter::at_least(ImuNoise stated, double hidden) const {
  // The least of three axes and of the spans reads low. This makes it right for white noise.
  constexpr double kFactor = 1.2;
  const auto density = [&](WhiteNoise Scale::* sensor) {
    double least = HUGE_VAL;
    for (const Scale& scale : scales_)
      least = std::min(least, (scale.*sensor).variance() * to_seconds(scale.span) * kFactor *
                                  (&scale == scales_.data() ? hidden : 1));
    return std::sqrt(least);
  };
  stated.gyroscope = std::max(stated.gyroscope, density(&Scale::rate));
  stated.accelerometer = std::max(stated.accelerometer, density(&Scale::force));
  return stated;
}

}  // namespace nadir::observers
