#pragma once

// What the ground station and the report both put into JSON.

#include <nlohmann/json.hpp>

#include "pipeline/live/display.hpp"

namespace nadir::host {

using Json = nlohmann::ordered_json;

/// NaN becomes null.
inline Json number(double value, double steps = 1e5) { return std::round(value * steps) / steps; }
inline Json numbers(const Vector3& vector) {
  return {number(vector.x()), number(vector.y()), number(vector.z())};
}

/// A driver's message or a file's name need not be UTF-8.
inline std::string line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

inline std::string indented(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

Json observers_of(const pipeline::FrameDetails& details, bool are_running);
/// With its time counted from `start`.
Json picture_of(const pipeline::Picture& picture, Time start);
/// A data URL of a small JPEG.
std::string image_url(const GreyImage& image);

}  // namespace nadir::host
