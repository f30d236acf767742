#include "pipeline/offline/simulator/scene.hpp"

#include <fmt/core.h>

#include "nadir/types.hpp"
#include "pipeline/estimator/text/joined.hpp"

namespace nadir::pipeline {

Camera wide_camera(int width, int height) {
  return {width,
          height,
          Vector2(0.7, 0.702) * width,
          {0.507 * width, 0.49 * height},
          LensModel::kRadialTangential,
          {-0.22, 0.06, 4e-4, -3e-4, 0}};
}

Scene paper_scene(Path path, Pattern pattern) {
  return {.path = path,
          .height = 0.7,
          .reach = 0.25,
          .pattern = pattern,
          .camera = {160, 120, {370, 370}, {79.5, 59.5}},
          .camera_hz = 90,

          .imu_hz = 100};
}

Scene at_half_size(Scene scene) {
  Camera& camera = scene.camera;
  camera.width /= 2;
  camera.height /= 2;
  camera.focal /= 2;
  camera.centre = (camera.centre.array() + 0.5) / 2 - 0.5;
  scene.pixel_noise /= 2;
  return scene;
}

const std::vector<NamedScene>& built_in_scenes() {
  static const std::vector<NamedScene> scenes = [] {
    const Camera fisheye{
        320, 240, {170, 170}, {161, 118}, LensModel::kEquidistant, {-0.015, 0.02, -0.008, 0.001, 0}};
    return std::vector<NamedScene>{
        {"circle", "tilted circles at 1.5 m over leaves", {}},
        {"hover",
         "a hover in gusts at 0.8 m over gravel",
         {.path = Path::kHover, .height = 0.8, .pattern = Pattern::kGravel}},
        {"eight",
         "figures of eight at 4 m/s, 3 m up",
         {.path = Path::kEight, .height = 3, .reach = 5, .period = 10, .ground_scale = 2}},
        {"high",
         "figures of eight 40 m over a meadow",
         {.path = Path::kEight,
          .height = 40,
          .reach = 8,
          .period = 10,
          .pattern = Pattern::kMeadow,
          .ground_scale = 20}},
        {"slope",
         "to and fro over a 10 degree slope",
         {.path = Path::kShuttle, .height = 1, .reach = 0.8, .slope = 0.1745}},
        {"rest", "still for 5 s, then circles", {.rest = 5}},
        {"boxes", "circles at 2 m over boxes", {.height = 2, .box_height = 0.4}},
        {"table",
         "to and fro at 1.8 m over the edge of a table",
         {.path = Path::kShuttle,
          .height = 1.8,
          .reach = 2,
          .period = 8,
          .box_height = 0.8,
          .box_side = 6,
          .box_spacing = 11,
          .box_offset = -2.5}},
        {"clutter",
         "circles over boxes of all heights, with no plane",
         {.height = 2.2, .box_height = 1, .box_side = 0.5, .box_spacing = 0.6, .box_variety = 1}},
        {"wall", "circles in a room, looking forward", {.ground_scale = 2, .room = 3.5, .camera_pitch = 1.5}},
        {"hills",
         "a straight line at 10 m/s, 50 m over rolling hills",
         {.path = Path::kCruise,
          .height = 50,
          .reach = 10,
          .gusts = 0.04,
          .pattern = Pattern::kMeadow,
          .ground_scale = 25,
          .hill_height = 6,
          .hill_spacing = 150}},
        {"forest",
         "figures of eight 24 m up, over the crowns of trees",
         {.path = Path::kEight,
          .height = 24,
          .reach = 12,
          .period = 16,
          .gusts = 0.04,
          .ground_scale = 10,
          .box_height = 14,
          .box_side = 5.6,
          .box_spacing = 6,
          .box_variety = 0.6,
          .crowns = true}},
        {"downwash",
         "circles at 1.2 m over grass that sways under the vehicle",
         {.height = 1.2, .reach = 0.5, .pattern = Pattern::kMeadow, .ripple = 0.012}},
        {"sloppy",
         "figures of eight with a focal length 4 % off, a mount 2.5 degrees off and a poor IMU",
         {.path = Path::kEight,
          .height = 2,
          .reach = 2,
          .period = 7,
          .focal_error = 0.04,
          .mount_error = 0.0436,
          .imu_error = 0.01}},
        {"usb",
         "figures of eight with one stamp in 20 late, and a rolling shutter",
         {.path = Path::kEight,
          .height = 2,
          .reach = 2,
          .period = 7,
          .stamp_delay = 0.06,
          .late_frames = 0.05,
          .readout = 0.025}},
        {"stabilised",
         "circles with the camera's stabilisation left on, which must give no estimate",
         {.stabilisation = 0.3}},
        {"exposure",
         "circles with twofold exposure steps into saturation, and vignetting",
         {.exposure_step = 2, .vignetting = 0.45}},
        {"shadow", "circles over faint ground with the vehicle's shadow", {.contrast = 0.15, .shadow = 0.8}},
        {"stripes",
         "circles over stripes, which show no motion along them",
         {.pattern = Pattern::kStripes, .ground_scale = 2}},
        {"legs", "circles with legs over a quarter of the image", {.contrast = 0.5, .legs = 0.25}},
        {"shake",
         "circles with 1 g of vibration that clips, a noisy IMU and blur",
         {.shutter = 0.02, .vibration = 10, .imu_noise = 4, .imu_error = 0.005, .largest_force = 17}},
        {"late",
         "figures of eight with stamps 150 ms late",
         {.path = Path::kEight, .height = 2, .reach = 2, .period = 7, .stamp_delay = 0.15}},
        {"dark",
         "circles with 3 s of darkness and a fifth of the frames lost",
         {.dark_from = 8, .dark_seconds = 3, .lost_frames = 0.2}},
        {"cruise",
         "a straight line at 5 m/s, 4 m up, with a rangefinder",
         {.path = Path::kCruise, .height = 4, .reach = 5, .ground_scale = 3, .rangefinder = true}},
        {"sortie",
         "take-off from 5 cm, a climb to 120 m, a cruise, a long hover and the landing",
         {.path = Path::kSortie,
          .height = 120,
          .reach = 512,
          .period = 120,
          .rest = 10,
          .seconds = 290,
          .ground_scale = 0}},
        {"waved",
         "waved by hand 1.2 m over leaves, as for a calibration",
         {.path = Path::kHover, .height = 1.2, .gusts = 0.12, .waving = 0.35}},
        {"fisheye", "circles with an equidistant lens", {.camera = fisheye}},
        {"rolling",
         "circles with a rolling shutter and stamps 40 ms late",
         {.stamp_delay = 0.04, .readout = 0.02}},
        {"loop",
         "640x480 at 90 Hz, in circles that repeat exactly every 5 s",
         {.gusts = 0, .pattern = Pattern::kMeadow, .camera = wide_camera(640, 480), .camera_hz = 90}},
        {"narrow", "circles with a 24 degree lens at 90 Hz, 0.7 m over a smooth pattern",
         paper_scene(Path::kCircle, Pattern::kSine)},
        {"checker", "up and down over a checkerboard, with that lens",
         paper_scene(Path::kVertical, Pattern::kChecker)},
        {"ramp", "a hover over brightness ramps, with that lens", paper_scene(Path::kHover, Pattern::kRamp)},
    };
  }();
  return scenes;
}

Scene scene_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const NamedScene& known : built_in_scenes()) {
    if (known.name == name) return known.scene;
    names.push_back(known.name);
  }
  throw InputError(fmt::format("there is no scene '{}'; expected one of {}", name, joined(names)));
}

}  // namespace nadir::pipeline
