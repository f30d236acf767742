#include "host/web/documents.hpp"

#include "host/output/airframe.hpp"
#include "host/output/json.hpp"
#include "pipeline/live/clock.hpp"

namespace nadir::host::web {

using pipeline::Counter;
using pipeline::monotonic_now;

namespace {

std::string_view reason_of(const Estimate& estimate, const pipeline::Delivery& delivery) {
  return delivery.withheld.empty() ? name_of(estimate.reason) : delivery.withheld;
}

}  // namespace

Documents::Documents(Sources sources, Quaternion airframe_from_imu)
    : from_(std::move(sources)),
      airframe_from_imu_(std::move(airframe_from_imu)),
      start_(monotonic_now()),
      tally_{start_} {}

void Documents::measure_rates() {
  const pipeline::Counters& counters = from_.telemetry->counters;
  const Tally now{monotonic_now(), counters[Counter::kFramesEstimated], counters[Counter::kImuSamples]};
  const double seconds = to_seconds(now.stamp - tally_.stamp);
  if (seconds < 1) return;
  frame_rate_ = static_cast<double>(now.frames - tally_.frames) / seconds;
  imu_rate_ = static_cast<double>(now.samples - tally_.samples) / seconds;
  tally_ = now;
}

std::string Documents::state() const {
  const pipeline::Present present = from_.outlook->at(monotonic_now());
  const Estimate& estimate = present.estimate;
  const AirframeState state = AirframeState::of(present, airframe_from_imu_);
  const pipeline::Delivery delivery = from_.telemetry->delivery.get();
  const Quaternion& q = state.local_from_airframe;
  const pipeline::FrameDetails details = from_.display->details.get();
  Json counters = Json::object();
  for (std::size_t i = 0; i < pipeline::kCounterNames.size(); ++i)
    counters[std::string(pipeline::kCounterNames[i].name)] =
        from_.telemetry->counters[static_cast<Counter>(i)];
  const char* recording = "off";
  if (from_.recorder != nullptr) recording = from_.recorder->has_stopped() ? "stopped" : "on";

  return line({{"time", number(to_seconds(estimate.stamp - start_))},
               {"status", name_of(estimate.status)},
               {"reason", reason_of(estimate, delivery)},
               {"withheld", !delivery.withheld.empty()},
               {"has_autopilot", delivery.hears_autopilot},
               {"fusion", delivery.fusion},
               {"has_frames", present.has_frames},
               {"has_imu", present.has_imu},
               {"velocity", numbers(state.velocity)},
               {"velocity_sigma", numbers(state.velocity_sigma)},
               {"distance", number(estimate.distance)},
               {"distance_sigma", number(estimate.distance_sigma)},
               {"nearest_range", number(estimate.nearest_range)},
               {"position", numbers(state.position)},
               {"position_sigma", number(estimate.position_sigma)},
               {"heading_sigma", number(estimate.heading_sigma)},
               {"attitude", {number(q.w()), number(q.x()), number(q.y()), number(q.z())}},
               {"observers", observers_of(details, is_usable(estimate.status) && present.has_frames)},
               {"inlier_share", number(estimate.inlier_share)},
               {"time_offset", number(estimate.time_offset)},
               {"focal_ratio", number(details.learned.focal_ratio)},
               {"mount_error", number(details.learned.mount_error)},
               {"resets", estimate.resets},
               {"frame_rate", number(frame_rate_, 10)},
               {"imu_rate", number(imu_rate_, 10)},
               {"latency", number(present.has_frames ? to_seconds(details.latency) : kUnknown)},
               {"backend", from_.backend},
               {"recording", recording},
               {"counters", counters}});
}

std::string Documents::event(const pipeline::Event& event) const {
  return line({{"id", event.id},
               {"time", number(to_seconds(std::max(event.stamp - start_, Time())))},
               {"warning", event.is_warning},
               {"text", event.text}});
}

std::string Documents::events() const {
  std::string list;
  for (const pipeline::Event& one : from_.telemetry->events_after(0))
    list += (list.empty() ? "" : ",") + event(one);
  return '[' + list + ']';
}

const std::string& Documents::picture() {
  from_.display->wants_picture = true;
  const std::shared_ptr<const pipeline::Picture> latest = from_.display->picture.get();
  if (std::exchange(encoded_, latest) == latest) return picture_;

  picture_ = line(picture_of(*latest, start_));
  return picture_;
}

Response Documents::health() const {
  const pipeline::Present present = from_.outlook->at(monotonic_now());
  const pipeline::Delivery delivery = from_.telemetry->delivery.get();
  const bool is_withheld = !delivery.withheld.empty();
  return {is_usable(present.estimate.status) && !is_withheld ? 200U : 503U, "application/json",
          line({{"status", name_of(present.estimate.status)},
                {"reason", reason_of(present.estimate, delivery)},
                {"withheld", is_withheld},
                {"has_frames", present.has_frames},
                {"has_imu", present.has_imu}})};
}

}  // namespace nadir::host::web
