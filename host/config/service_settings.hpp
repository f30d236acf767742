#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "pipeline/io/calibration/calibration_files.hpp"

namespace nadir::host {

enum class CalibrationAxes : std::uint8_t { kImu, kMavros };
enum class Output : std::uint8_t { kOdometry, kFlow };

/// describe_service_settings() gives each one's meaning and range.
struct ServiceSettings {
  std::string camera;
  std::string imu;
  std::vector<std::string> calib;
  std::vector<std::string> mavlink;
  double field_of_view = 0;
  pipeline::Mounting mounting = pipeline::Mounting::kUnknown;
  int frame_width = 640;
  int frame_height = 480;
  int frame_rate = 0;
  std::string mask;
  std::string web;
  std::string record;

  CalibrationAxes calibration_axes = CalibrationAxes::kImu;
  Quaternion airframe_from_imu = Quaternion::Identity();
  int imu_rate = 200;
  bool rangefinder = false;
  bool barometer = true;
  Output output = Output::kOdometry;
  bool distance_sensor = false;
  int landed_height = 0;
  bool switch_sources = true;
  int system_id = 0;
  std::string signing_key;
  std::string web_token;
  std::vector<std::string> web_hosts;

  /// Returns false for a name that is not one of these. Throws InputError for bad values.
  bool set(std::string_view name, std::span<const std::string> values);
};

/// Those of the calibration are the ones that `run` and `check` take too.
std::string describe_service_settings(bool calibration_only);

}  // namespace nadir::host
