#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "nadir/calibration.hpp"

namespace nadir::pipeline {

enum class Path : std::uint8_t {
  kHover,
  kVertical,
  kCircle,
  kShuttle,
  kEight,
  kCruise,  ///< speeds up to `reach` metres a second, and keeps that
  kSortie,  ///< rests, climbs to `height`, cruises for `reach`, hovers for `period`, lands and rests
};
enum class Pattern : std::uint8_t { kLeaves, kMeadow, kGravel, kChecker, kRamp, kSine, kStripes };

/// A camera with a wide-angle lens's barrel distortion.
Camera wide_camera(int width, int height);

/// A multirotor's flight over textured ground, with all that may be wrong with it.
struct Scene {
  Path path = Path::kCircle;
  double height = 1.5;  ///< the mean, m
  double reach = 1;     ///< the path's size, m
  double period = 5;    ///< of a lap, s
  double gusts = 0.02;  ///< RMS of the wandering about the path, m
  double waving = 0;    ///< rad by which a hand turns it each way, in place of the tilt that the thrust needs
  double rest = 0;      ///< s before the vehicle begins to move
  double seconds = 20;

  Pattern pattern = Pattern::kLeaves;
  double ground_scale = 1;  ///< enlarges the pattern; 0 gives it detail for every height
  double slope = 0;         ///< rad
  double box_height = 0;    ///< of the boxes that stand on the ground in a grid, m; 0 for none
  double box_side = 0.6;    ///< m
  double box_spacing = 1.3;
  double box_offset = 0;      ///< of the grid along both axes, m; with none, a box is centred on the origin
  double box_variety = 0;     ///< the share of its height that each box may lack
  bool crowns = false;        ///< the boxes are the round crowns of trees
  double hill_height = 0;     ///< from the mean to a top, m; not together with boxes or walls
  double hill_spacing = 100;  ///< from top to top, m
  double ripple = 0;          ///< how far the downwash sways the ground under the vehicle, m
  double room = 0;            ///< from the origin to each of four walls, m; 0 for none

  double contrast = 1;       ///< of the ground
  double exposure_step = 1;  ///< the factor by which the exposure jumps up and down
  double vignetting = 0.12;  ///< the share of the light that is lost at 45 degrees
  double shadow = 0;         ///< the width of the vehicle's own, m
  double legs = 0;           ///< the share of the image that they cover
  double dark_from = 0;      ///< s
  double dark_seconds = 0;

  Camera camera = wide_camera(320, 240);
  double camera_pitch = 0;  ///< from down towards forward, rad
  double aperture = 0;      ///< of a lens that is focused far away, and so blurs near ground, m
  double camera_hz = 30;
  double pixel_noise = 2;    ///< grey levels
  double lost_frames = 0;    ///< their share
  double stamp_delay = 0;    ///< s by which frames are stamped late
  double stamp_jitter = 0;   ///< RMS, s
  double late_frames = 0;    ///< the share that is stamped late by up to 0.9 of a frame's time
  double stabilisation = 0;  ///< s by which the view lags behind the vehicle's attitude
  double shutter = 0;        ///< s for which each pixel is exposed
  double readout = 0;        ///< s from the first row to the last
  double focal_error = 0;    ///< of the calibration, relative
  double mount_error = 0;    ///< of the calibration, rad

  double imu_hz = 200;
  double vibration = 0.3;      ///< amplitude, m/s^2
  double imu_noise = 1;        ///< over what the calibration says
  double imu_error = 0;        ///< RMS of the gains' errors, and in radians of the axes'
  double largest_force = 160;  ///< where the accelerometer clips, m/s^2

  bool rangefinder = false;  ///< along the body's down axis, up to 40 m, with one reading in 20 wild
  bool barometer = false;

  double range_gain = 1;   ///< by which the rangefinder's readings are multiplied
  double arm_error = 0;    ///< of the calibration's lever arm, m
  double mishap_time = 0;  ///< s; when the next two happen
  double mount_slip = 0;   ///< rad
  double bias_step = 0;    ///< of the accelerometer, m/s^2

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
