#include "observers/inertial/noise_meter.hpp"

#include <algorithm>
#include <cmath>

#include "observers/tolerances.hpp"

namespace nadir::observers {

void NoiseMeter::measure(const ImuHistory& imu, Time time) {
  for (auto& [span, measured, rate, force] : scales_) {
    if (time - measured > from_seconds(kMemorySeconds) || !imu.reaches_back_to(measured)) measured = time;
    for (; measured + span <= time; measured += span) {
      const ImuSample mean = imu.mean(measured, measured + span);
      rate.add(mean.rate, to_seconds(span));
      force.add(mean.specific_force, to_seconds(span));
    }
  }
}

ImuNoise NoiseMeter::at_least(ImuNoise stated, double share) const {
  const auto density = [&](WhiteNoise Scale::* sensor) {
    double least = HUGE_VAL;
    for (const Scale& scale : scales_)
      least = std::min(least, (scale.*sensor).variance() * to_seconds(scale.span));
    return share * std::sqrt(least);
  };
  stated.gyroscope = std::max(stated.gyroscope, density(&Scale::rate));
  stated.accelerometer = std::max(stated.accelerometer, density(&Scale::force));
  return stated;
}

}  // namespace nadir::observers
