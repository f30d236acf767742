#include "host/web/documents.hpp"

#include <boost/beast/core/detail/base64.hpp>
#include <nlohmann/json.hpp>

#include "host/service/airframe.hpp"
#include "pipeline/live/clock.hpp"
#include "pipeline/recording/image_file.hpp"

namespace nadir::host::web {
namespace {

using Json = nlohmann::ordered_json;
using pipeline::Counter;
using pipeline::monotonic_now;

/// NaN becomes null.
Json number(double value, double steps = 1e5) { return std::round(value * steps) / steps; }
Json numbers(const Vector3& vector) { return {number(vector.x()), number(vector.y()), number(vector.z())}; }

/// A driver's message need not be UTF-8.
std::string line(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Json observers_of(const pipeline::FrameDetails& details, bool are_running) {
  Json all = Json::object();
  for (std::size_t i = 0; i < details.observers.size(); ++i) {
    const auto [speed, distance] = are_running ? details.observers[i] : pipeline::FrameDetails::Observer();
    all[std::string(name_of(pipeline::kDisplayedObservers[i]))] = {{"speed", number(speed)},
                                                                   {"distance", number(distance)}};
  }
  return all;
}

GreyImage shrunk(const GreyImage& image, int factor) {
  GreyImage small = GreyImage::black(image.width / factor, image.height / factor);
  auto out = small.pixels.begin();
  for (int y = 0; y < small.height; ++y) {
    const std::uint8_t* row = image.view().row(y * factor + factor / 2);
    for (int x = 0; x < small.width; ++x) *out++ = row[x * factor + factor / 2];
  }
  return small;
}

std::string data_url(const std::string& jpeg) {
  namespace base64 = boost::beast::detail::base64;
  std::string text(base64::encoded_size(jpeg.size()), '=');
  base64::encode(text.data(), jpeg.data(), jpeg.size());
  return "data:image/jpeg;base64," + text;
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
               {"withheld", from_.telemetry->is_withheld.load()},
               {"has_frames", present.has_frames},
               {"has_imu", present.has_imu},
               {"velocity", numbers(state.velocity)},
               {"velocity_sigma", numbers(state.velocity_sigma)},
               {"distance", number(estimate.distance)},
               {"distance_sigma", number(estimate.distance_sigma)},
               {"nearest_range", number(estimate.nearest_range)},
               {"position", numbers(state.position)},
               {"attitude", {number(q.w()), number(q.x()), number(q.y()), number(q.z())}},
               {"observers", observers_of(details, is_usable(estimate.status) && present.has_frames)},
               {"inlier_share", number(estimate.inlier_share)},
               {"time_offset", number(estimate.time_offset)},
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
  constexpr int kLargestWidth = 640;
  constexpr int kQuality = 70;
  constexpr std::array kKindNames{"plane", "structure", "rejected"};
  from_.display->wants_picture = true;
  const std::shared_ptr<const pipeline::Picture> latest = from_.display->picture.get();
  if (std::exchange(encoded_, latest) == latest) return picture_;

  const GreyImage& image = latest->image;
  Json tiles = Json::array();
  for (const pipeline::Picture::Tile& tile : latest->tiles) {
    Json corners = Json::array();
    for (const Vector2& corner : tile.corners)
      corners.push_back(
          {number((corner.x() + 0.5) / image.width, 1e3), number((corner.y() + 0.5) / image.height, 1e3)});
    tiles.push_back({{"kind", kKindNames.at(static_cast<std::size_t>(tile.kind))}, {"corners", corners}});
  }
  const int factor = std::min((image.width + kLargestWidth - 1) / kLargestWidth, image.height);
  picture_ = line({{"time", number(to_seconds(latest->stamp - start_))},
                   {"image", data_url(pipeline::encode_jpeg(shrunk(image, factor), kQuality))},
                   {"tiles", tiles}});
  return picture_;
}

Response Documents::health() const {
  const pipeline::Present present = from_.outlook->at(monotonic_now());
  const bool is_withheld = from_.telemetry->is_withheld;
  return {is_usable(present.estimate.status) && !is_withheld ? 200U : 503U, "application/json",
          line({{"status", name_of(present.estimate.status)},
                {"withheld", is_withheld},
                {"has_frames", present.has_frames},
                {"has_imu", present.has_imu}})};
}

}  // namespace nadir::host::web
