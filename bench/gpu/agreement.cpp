#include "bench/gpu/agreement.hpp"

#include <algorithm>
#include <array>

#include "kernels/gpu.hpp"
#include "pipeline/offline/source/feeder.hpp"
#include "pipeline/offline/source/read_ahead.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::bench {
namespace {

struct SideBySide {
  std::array<Estimator, 3> estimators;

  void add_imu(const ImuSample& sample) {
    for (Estimator& estimator : estimators) estimator.add_imu(sample);
  }
  void add_range(const RangeSample& sample) {
    for (Estimator& estimator : estimators) estimator.add_range(sample);
  }
  void add_pressure(const PressureSample& sample) {
    for (Estimator& estimator : estimators) estimator.add_pressure(sample);
  }
  void add_landed(const LandedSample& sample) {
    for (Estimator& estimator : estimators) estimator.add_landed(sample);
  }
};

}  // namespace

bool Agreement::holds() const {
  constexpr double kLargestRms = 0.002;  // m/s
  constexpr double kLargestSigmas = 0.1;
  // Rounding may move a start by a frame or two.
  return compared > 0 && !(rms > kLargestRms) && worst_sigmas <= kLargestSigmas &&
         one_sided <= std::max(frames / 100, 1) && unlike_on_device == 0;
}

Agreement compare_backends(pipeline::Source& source, int working_width) {
  const auto make = [&](BackendChoice backend) {
    return Estimator(source.calibration(), {.backend = backend, .working_width = working_width});
  };
  SideBySide all{{make(BackendChoice::kCpu), make(BackendChoice::kCuda), make(BackendChoice::kCuda)}};
  auto& [on_cpu, from_host, from_device] = all.estimators;
  pipeline::Feeder feeder(source);
  pipeline::ReadAhead images(source, 1);
  pipeline::Rms rms;
  Agreement result{static_cast<int>(source.frame_count())};
  for (std::size_t frame = 0; frame < source.frame_count(); ++frame) {
    const Time stamp = source.stamp(frame);
    feeder.feed(all, stamp);
    const GreyImage image = images.next();
    const auto pixels = kernels::copy_to_gpu(image.pixels);
    const Estimate expected = on_cpu.add_frame(stamp, image.view());
    const Estimate found = from_host.add_frame(stamp, image.view());
    const Estimate twin =
        from_device.add_device_frame(stamp, {pixels.get(), image.width, image.height, image.width});
    for (const Estimator& estimator : all.estimators) {
      if (!estimator.backend_warning().empty()) throw std::runtime_error(estimator.backend_warning());
    }
    const bool is_twin =
        twin.status == found.status && (!is_usable(found.status) || twin.velocity == found.velocity);
    result.unlike_on_device += is_twin ? 0 : 1;
    result.one_sided += is_usable(found.status) != is_usable(expected.status) ? 1 : 0;
    if (!is_usable(found.status) || !is_usable(expected.status)) continue;
    ++result.compared;
    const double difference = (found.velocity - expected.velocity).norm();
    // While the scale is vague, it multiplies the rounding as it does the sigmas.
    if (expected.reason == Reason::kUnsureScale) {
      result.worst_sigmas = std::max(result.worst_sigmas, difference / expected.velocity_sigma.norm());
      continue;
    }
    rms.add(difference);
    result.worst = std::max(result.worst, difference);
  }
  result.rms = rms.value();
  return result;
}

}  // namespace nadir::bench
