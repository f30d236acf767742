#include "host/web/metrics.hpp"

#include <fmt/core.h>

#include "host/output/statuses.hpp"

namespace nadir::host::web {
namespace {

std::string help_and_type(std::string_view name, std::string_view type, std::string_view meaning) {
  return fmt::format("# HELP nadir_{0} {1}.\n# TYPE nadir_{0} {2}\n", name, meaning, type);
}

std::string sample(std::string_view name, double value) {
  return std::isnan(value) ? fmt::format("nadir_{} NaN\n", name) : fmt::format("nadir_{} {}\n", name, value);
}

std::string gauge(std::string_view name, std::string_view meaning, double value) {
  return help_and_type(name, "gauge", meaning) + sample(name, value);
}

std::string summary(const std::string& name, std::string_view meaning, const pipeline::Durations& durations) {
  std::string text = help_and_type(name, "summary", meaning);
  for (const double share : {0.5, 0.99})
    text += sample(fmt::format("{}{{quantile=\"{}\"}}", name, share), durations.quantile(share));
  return text + sample(name + "_sum", durations.sum()) +
         sample(name + "_count", static_cast<double>(durations.count()));
}

}  // namespace

std::string metrics(const pipeline::Telemetry& telemetry, const pipeline::Present& present) {
  const Estimate& estimate = present.estimate;
  std::string text = help_and_type("status", "gauge", "1 for the present status");
  for (const Status status : kStatuses)
    text +=
        sample(fmt::format("status{{status=\"{}\"}}", name_of(status)), status == estimate.status ? 1 : 0);
  text += gauge("speed_meters_per_second", "The speed", estimate.velocity.norm());
  text += gauge("velocity_sigma_meters_per_second", "The length of the velocity's sigmas",
                estimate.velocity_sigma.norm());
  text += gauge("distance_meters", "From the camera to the plane", estimate.distance);
  text += gauge("distance_sigma_meters", "The distance's sigma", estimate.distance_sigma);
  text += gauge("inlier_ratio", "The share of the tiles that agree on the motion", estimate.inlier_share);
  text +=
      gauge("time_offset_seconds", "To add to a frame's stamp to get the IMU's time", estimate.time_offset);
  text += help_and_type("resets_total", "counter", "Times that the estimate was lost") +
          sample("resets_total", estimate.resets);
  for (std::size_t i = 0; i < pipeline::kCounterNames.size(); ++i) {
    const std::string name = fmt::format("{}_total", pipeline::kCounterNames[i].name);
    text += help_and_type(name, "counter", pipeline::kCounterNames[i].meaning) +
            sample(name, static_cast<double>(telemetry.counters[static_cast<pipeline::Counter>(i)]));
  }
  return text +
         summary("estimator_seconds", "Within the estimator per frame, since the start",
                 telemetry.estimator_time) +
         summary("latency_seconds", "From a frame's arrival to its estimate, since the start",
                 telemetry.latency);
}

}  // namespace nadir::host::web
