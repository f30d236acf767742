#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/calibration.hpp"

namespace nadir::pipeline {

enum class Path : std::uint8_t { kHover, kVertical, kCircle, kShuttle, kEight };
enum class Pattern : std::uint8_t { kLeaves, kMeadow, kGravel, kChecker, kRamp, kSine };

/// A camera with a wide-angle lens's barrel distortion.
Camera wide_camera(int width, int height);

/// A multirotor's flight over textured ground, with a camera that looks down.
struct Scene {
  Path path = Path::kCircle;
  double height = 1.5;  ///< the mean, m
  double reach = 1;     ///< the path's size, m
  double period = 5;    ///< of a lap, s
  double gusts = 0.02;  ///< RMS of the wandering about the path, m
  double rest = 0;      ///< s before the vehicle begins to move
  double seconds = 20;

  Pattern pattern = Pattern::kLeaves;
  double ground_scale = 1;  ///< enlarges the pattern
  double slope = 0;         ///< rad
  /// Height of the boxes that stand on the ground, m; 0 for none.
  double box_height = 0;
  double box_offset =
      0;  ///< of the boxes' grid along both axes, m; with none, a box is centred on the origin

  Camera camera = wide_camera(320, 240);
  double camera_hz = 30;
  double pixel_noise = 2;  ///< grey levels
  double stamp_delay = 0;  ///< s by which frames are stamped late
  double shutter = 0;      ///< s for which each pixel is exposed
  double readout = 0;      ///< s from the first row to the last

  double imu_hz = 200;
  double vibration = 0.3;  ///< amplitude, m/s^2

  std::uint32_t seed = 1;
};

/// The rig of the one-step paper at its working size: 160x120, 24 degrees across, 90 Hz, 0.7 m up.

Scene paper_scene(Path path, Pattern pattern);

/// The same scene through a camera with half the pixels a side, as if they had been binned.
Scene at_half_size(Scene scene);

struct NamedScene {
  std::string_view name;
  std::string_view description;
  Scene scene;
};

const std::vector<NamedScene>& built_in_scenes();
/// Throws InputError, listing the names.
Scene scene_named(std::string_view name);

}  // namespace nadir::pipeline
