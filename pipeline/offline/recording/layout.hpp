#pragma once

// What the readers and the writers of a recording agree on. Paths are within mav0.

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "nadir/calibration.hpp"
#include "nadir/checkpoint.hpp"

namespace nadir::pipeline {

inline constexpr std::string_view kCameraYaml = "cam0/sensor.yaml";
inline constexpr std::string_view kFrameList = "cam0/data.csv";
inline constexpr std::string_view kImageFolder = "cam0/data";
inline constexpr std::string_view kVideo = "cam0/video";  ///< in place of the images
inline constexpr std::string_view kAutopilotCsv = "autopilot0/data.csv";
inline constexpr std::string_view kMask = "cam0/mask.png";
inline constexpr std::string_view kImuYaml = "imu0/sensor.yaml";
inline constexpr std::string_view kImuCsv = "imu0/data.csv";
inline constexpr std::string_view kLiveNote = "nadir.yaml";
inline constexpr std::string_view kLiveEstimates = "live.csv";  ///< beside mav0
inline constexpr std::string_view kCheckpointYaml = "checkpoint.yaml";

inline constexpr std::string_view kFrameHeader = "#timestamp [ns],filename\n";
inline constexpr std::string_view kImuHeader =
    "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
    "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n";

// No IMU reads more on one axis.
inline constexpr double kLargestRate = 100;    // rad/s
inline constexpr double kLargestForce = 2000;  // m/s^2

/// With the shortest digits that read back to the same numbers.
std::string fields(const Vector3& vector);
std::string imu_row(const ImuSample& sample);

/// Zero where unknown.
struct SensorRates {
  double camera_hz = 0;
  double imu_hz = 0;
};

/// Makes the sensors' folders and writes their sensor.yaml, and the mask if there is one.
void write_calibration(const std::filesystem::path& mav0, const Calibration& calibration, SensorRates rates);

/// How the service estimated what it recorded.
struct LiveNote {
  int working_width = 0;
  std::string backend;
  bool is_imu_corrected = false;         ///< for its gains and axes
  std::optional<Checkpoint> checkpoint;  ///< that it went on from
};

void write_live_note(const std::filesystem::path& mav0, const LiveNote& note);
/// Nothing if there is none. Throws InputError.
std::optional<LiveNote> read_live_note(const std::filesystem::path& mav0);

}  // namespace nadir::pipeline
