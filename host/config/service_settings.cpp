#include "host/config/service_settings.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <sstream>

#include "nadir/estimate.hpp"
#include "observers/geometry.hpp"
#include "pipeline/estimator/setting.hpp"
#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/io/files/fields.hpp"

namespace nadir::host {
namespace {

using pipeline::Setting;
using Values = std::span<const std::string>;

constexpr auto kAxes = std::to_array<std::string_view>({"imu", "mavros"});
constexpr auto kOutputs = std::to_array<std::string_view>({"odometry", "flow"});
constexpr auto kSwitch = std::to_array<std::string_view>({"off", "on"});

constexpr auto kMountings = std::to_array<std::string_view>({"calibrated", "down", "forward"});

template <typename Owner, typename Visitor>
void for_each_calibration_setting(Owner& settings, const Visitor& visit) {
  visit({"calib",
         "The calibration's files: those of nadir calibrate, Kalibr, OpenCV, ROS and most other tools."},
        settings.calib);
  visit({"fov",
         "Degrees across the image's width, in place of a calibrated lens. 0 is not to use it.",
         {},
         0,
         150},
        settings.field_of_view);
  visit({"mount", "Where the camera looks. The image's top is towards the nose, or up.", kMountings},
        settings.mounting);
  visit(
      {"calibration_axes",
       "The calibration's IMU axes: as the samples arrive, or forward-left-up as MAVROS turns them.", kAxes},
      settings.calibration_axes);
  visit({"mask", "An image that is black where something is fixed in the frames."}, settings.mask);
}

template <typename Owner, typename Visitor>
void for_each_setting(Owner& settings, const Visitor& visit) {
  for_each_calibration_setting(settings, visit);
  visit({"frame_width", "Pixels. With fov, the size that is asked of the camera.", {}, 80, kLargestImageSide},
        settings.frame_width);
  visit({"frame_height", "Pixels. Likewise.", {}, 60, kLargestImageSide}, settings.frame_height);
  visit({"frame_rate",
         "Hz. What is asked of a csi or v4l2 camera. 0 prefers a mode with 25 or more.",
         {},
         0,
         500},
        settings.frame_rate);
  visit({"camera", "csi://N, v4l2://PATH, rtsp://URL, or any GStreamer source."}, settings.camera);
  visit({"imu", "A MAVLink link, or iio://NAME."}, settings.imu);

  visit({"mavlink",
         "Links that get the estimate: udpin://, udpout:// or tcpout://HOST:PORT, serial://PATH:BAUD."},
        settings.mavlink);
  visit({"web", "Where the ground station's page is served: PORT, on loopback, or HOST:PORT."}, settings.web);
  visit({"record", "A folder to record to."}, settings.record);
  visit({"imu_rotation", "Degrees. The IMU's attitude in the forward-right-down airframe."},
        settings.airframe_from_imu);
  visit({"imu_rate", "Hz. What is asked of the autopilot or the IIO device.", {}, 50, 1000},
        settings.imu_rate);
  visit({"rangefinder", "Hold the scale with the autopilot's downward DISTANCE_SENSOR.", kSwitch},
        settings.rangefinder);
  visit({"barometer", "Hold the scale with the autopilot's SCALED_PRESSURE, if it sends that.", kSwitch},
        settings.barometer);
  visit({"output", "ODOMETRY, or optical flow in its place.", kOutputs}, settings.output);
  visit({"distance_sensor", "Also send the distance as a downward DISTANCE_SENSOR.", kSwitch},
        settings.distance_sensor);
  visit({"landed_height",
         "Centimetres. The camera's above the ground, which is sent as the distance at rest. 0 sends none.",
         {},
         0,
         200},
        settings.landed_height);
  visit({"switch_sources", "Switch ArduPilot to its second set of sources while GPS is lost in flight.",
         kSwitch},
        settings.switch_sources);
  visit({"system_id", "The vehicle's MAVLink system. 0 takes the first autopilot heard.", {}, 0, 255},
        settings.system_id);
  visit(
      {"signing_key", "A passphrase, or 64 hexadecimal digits, with which all MAVLink messages are signed."},
      settings.signing_key);
  visit({"web_token", "A secret that the page and its data require."}, settings.web_token);
  visit({"web_hosts", "Names by which the page may be reached, beside addresses and this machine's own."},
        settings.web_hosts);
}

const std::string& only(const Setting& setting, Values values) {
  if (values.size() != 1) throw InputError(fmt::format("expected one value for {}", setting.name));
  return values.front();
}

template <typename Number>
void assign(const Setting& setting, Values values, Number& field) {
  field = static_cast<Number>(setting.parse(only(setting, values)));
}

void assign(const Setting& setting, Values values, double& field) {
  field = pipeline::parse_number(only(setting, values)).value_or(kUnknown);
  if (std::isnan(field) || field < setting.least || field > setting.most)
    throw InputError(
        fmt::format("{} is '{}'; expected a number from {}", setting.name, values.front(), setting.values()));
}

void assign(const Setting& setting, Values values, std::string& field) { field = only(setting, values); }

void assign(const Setting& /*setting*/, Values values, std::vector<std::string>& field) {
  field.assign(values.begin(), values.end());
}

void assign(const Setting& setting, Values values, Quaternion& field) {
  const std::string given = pipeline::joined(values, ",");
  std::istringstream text(given);
  Vector3 degrees = Vector3::Zero();
  std::array<char, 2> commas{};
  text >> degrees.x() >> commas[0] >> degrees.y() >> commas[1] >> degrees.z();
  if (!text || !(text >> std::ws).eof() || commas != std::array{',', ','} ||
      degrees.cwiseAbs().maxCoeff() > 360)
    throw InputError(
        fmt::format("{} is '{}'; expected ROLL,PITCH,YAW in degrees, as in 180,0,90", setting.name, given));
  field = rotation_from_angles(degrees * kDegree);
}

template <typename Number>
std::string describe(const Setting& setting, const Number& field) {
  return setting.describe(setting.values(), setting.spell(static_cast<int>(field)));
}
std::string describe(const Setting& setting, const std::string& /*field*/) {
  return setting.describe("text", "none");
}
std::string describe(const Setting& setting, const std::vector<std::string>& /*field*/) {
  return setting.describe("a list", "none");
}
std::string describe(const Setting& setting, const Quaternion& /*field*/) {
  return setting.describe("ROLL,PITCH,YAW, each -360 to 360", "0,0,0");
}

}  // namespace

bool ServiceSettings::set(std::string_view name, Values values) {
  bool is_known = false;
  for_each_setting(*this, [&](const Setting& setting, auto& field) {
    if (setting.name != name) return;
    is_known = true;
    assign(setting, values, field);
  });
  return is_known;
}

std::string describe_service_settings(bool calibration_only) {
  std::string text;
  const ServiceSettings defaults;
  const auto add = [&](const Setting& setting, const auto& field) { text += describe(setting, field); };
  calibration_only ? for_each_calibration_setting(defaults, add) : for_each_setting(defaults, add);
  return text;
}

}  // namespace nadir::host
