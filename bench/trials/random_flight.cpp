#include "bench/trials/random_flight.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "observers/sensors.hpp"
#include "pipeline/offline/simulator/random.hpp"

namespace nadir::bench {
namespace {

using pipeline::Path;
using pipeline::Pattern;
using pipeline::Scene;

class Dice : public pipeline::Random {
 public:
  using Random::Random;

  bool chance(double share) { return uniform(0, 1) < share; }
  /// As many in each decade.
  double spread(double low, double high) { return std::exp(uniform(std::log(low), std::log(high))); }
  template <typename T, std::size_t Count>
  T one_of(const std::array<T, Count>& choices) {
    return choices.at(bits() % Count);
  }
};

void draw_path(Dice& dice, Scene& scene) {
  scene.path = dice.one_of(std::array{Path::kHover, Path::kVertical, Path::kCircle, Path::kCircle,
                                      Path::kShuttle, Path::kEight, Path::kEight, Path::kCruise});
  scene.height = dice.chance(0.75) ? dice.spread(0.6, 6) : dice.spread(6, 60);
  scene.period = dice.uniform(4, 10);
  scene.gusts = std::min(dice.spread(0.01, 0.1), scene.height / 20);
  // Up to 3 m/s^2 along the path, and 1.5 heights a second across the ground.
  const double turn_rate = 6.28 / scene.period;
  const double largest = std::min(3 / square(turn_rate), 1.5 * scene.height / turn_rate);
  scene.reach = dice.uniform(0.3, 1) * largest;
  if (scene.path == Path::kVertical) scene.reach = std::min(scene.reach, 0.35 * scene.height);
  if (scene.path == Path::kCircle) scene.reach = std::min(scene.reach, 0.7 * scene.height);
  if (scene.path == Path::kCruise) scene.reach = std::min(dice.uniform(0.3, 1.5) * scene.height, 10.0);
  if (dice.chance(0.2) && (scene.path != Path::kCircle || scene.reach < 2) && scene.reach < 3)
    scene.rest = dice.uniform(1, 4);
}

void draw_place(Dice& dice, Scene& scene) {
  scene.pattern = dice.chance(0.06)
                      ? Pattern::kStripes
                      : dice.one_of(std::array{Pattern::kLeaves, Pattern::kMeadow, Pattern::kGravel});
  scene.ground_scale = scene.height * dice.spread(0.4, 1.2);
  const double kind = dice.uniform(0, 1);
  if (kind < 0.45) {
    const bool is_clutter = kind < 0.15;
    scene.box_height = scene.height * dice.uniform(0.1, 0.38);
    scene.box_spacing = scene.height * (is_clutter ? dice.uniform(0.25, 0.5) : dice.spread(0.6, 4));
    scene.box_side = scene.box_spacing * (is_clutter ? 0.85 : dice.uniform(0.3, 0.7));
    scene.box_offset = dice.uniform(0, scene.box_spacing);
    scene.box_variety = is_clutter || dice.chance(0.5) ? 1 : 0;
  } else if (kind < 0.55 && scene.path != Path::kCruise && scene.reach < 2 * scene.height) {
    scene.slope = dice.uniform(0, 0.2);
  }
  if (dice.chance(0.2)) scene.camera_pitch = dice.uniform(0.3, 1.57);
  if (scene.camera_pitch > 0.9 && scene.path != Path::kCruise)
    scene.room = scene.reach + scene.height * dice.uniform(1, 2);
}

void draw_light(Dice& dice, Scene& scene) {
  if (dice.chance(0.25)) scene.contrast = dice.spread(0.06, 0.5);
  if (dice.chance(0.25)) scene.exposure_step = dice.uniform(1.2, 2);
  if (dice.chance(0.3)) scene.vignetting = dice.uniform(0.2, 0.5);
  if (dice.chance(0.2)) scene.shadow = std::min(dice.uniform(0.3, 0.8), 0.6 * scene.height);
  if (dice.chance(0.2)) scene.legs = dice.uniform(0.05, 0.25);
  scene.dark_from = dice.uniform(6, 13);
  if (dice.chance(0.25)) scene.dark_seconds = dice.spread(0.5, 6);
}

void draw_rig(Dice& dice, Scene& scene) {
  scene.camera = pipeline::wide_camera(160, 120);
  scene.camera_hz = dice.one_of(std::array{20.0, 30.0, 30.0, 45.0});
  scene.pixel_noise = dice.uniform(0.7, 2.5);
  if (dice.chance(0.2)) scene.lost_frames = dice.uniform(0.05, 0.3);
  if (dice.chance(0.5)) scene.stamp_delay = dice.uniform(-0.15, 0.15);
  if (dice.chance(0.2)) scene.stamp_jitter = dice.uniform(0.0003, 0.002);
  if (dice.chance(0.25)) scene.shutter = dice.uniform(0.004, 0.02);
  if (dice.chance(0.4)) scene.readout = dice.uniform(0.008, 0.9 / std::max(scene.camera_hz, 30.0));

  scene.imu_hz = dice.one_of(std::array{100.0, 200.0, 200.0, 400.0});
  if (dice.chance(0.35)) scene.vibration = dice.spread(1, 12);
  // It clips the vibration's peaks, on top of gravity.
  if (scene.vibration > 4 && dice.chance(0.5))
    scene.largest_force = kGravity + scene.vibration * dice.uniform(0.6, 1);
  if (dice.chance(0.3)) scene.imu_noise = dice.spread(1.5, 6);
  if (dice.chance(0.5)) scene.imu_error = dice.uniform(0.002, 0.01);
  scene.rangefinder = dice.chance(0.15);
  scene.barometer = dice.chance(0.15);
}

void draw_terrain(Dice& dice, Scene& scene) {
  const double kind = dice.uniform(0, 1);
  if (kind < 0.3 && scene.room == 0) {
    scene.box_height = 0;
    scene.hill_spacing = scene.height * dice.spread(1.5, 8);
    scene.hill_height = std::min(scene.hill_spacing * dice.spread(0.005, 0.06), 0.25 * scene.height);
  } else if (kind < 0.45) {
    scene.crowns = true;
    scene.slope = 0;
    scene.box_height = scene.height * dice.uniform(0.25, 0.38);
    scene.box_spacing = scene.height * dice.uniform(0.15, 0.3);
    scene.box_side = scene.box_spacing * dice.uniform(0.7, 1);
    scene.box_variety = 0.6;
  }
  if (scene.height < 3 && dice.chance(0.25)) scene.ripple = dice.uniform(0.004, 0.015);
}

void draw_calibration(Dice& dice, Scene& scene) {
  const bool is_sloppy = dice.chance(0.25);
  scene.focal_error = dice.uniform(-1, 1) * (is_sloppy ? 0.05 : 0.005);
  scene.mount_error = dice.uniform(0, is_sloppy ? 0.045 : 0.008);
  if (dice.chance(0.2)) scene.late_frames = dice.uniform(0.01, 0.08);
}

}  // namespace

Scene faulty_flight(std::uint32_t seed) {
  Dice dice(seed, 10);
  Scene scene = rough_flight(seed);
  scene.camera = Scene().camera;
  if (scene.path == Path::kCruise && scene.camera_hz < 40) scene.seconds = 60;
  if (scene.rangefinder && dice.chance(0.3)) scene.range_gain = dice.one_of(std::array{0.78, 3.28, 100.0});
  if (dice.chance(0.05)) scene.arm_error = dice.spread(0.1, 1);
  scene.mishap_time = dice.uniform(5, 15);
  if (dice.chance(0.05)) scene.mount_slip = dice.uniform(3, 15) * kDegree;
  if (dice.chance(0.05)) scene.bias_step = dice.spread(0.2, 1.5);
  return scene;
}

Scene rough_flight(std::uint32_t seed) {
  Dice dice(seed, 9);
  Scene scene = random_flight(seed);
  draw_terrain(dice, scene);
  draw_calibration(dice, scene);
  return scene;
}

Scene random_flight(std::uint32_t seed) {
  Dice dice(seed, 7);
  Scene scene{.seed = seed};
  draw_path(dice, scene);
  draw_place(dice, scene);
  draw_light(dice, scene);
  draw_rig(dice, scene);
  return scene;
}

}  // namespace nadir::bench
