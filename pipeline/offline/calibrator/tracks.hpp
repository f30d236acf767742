#pragma once

// What a calibration is fitted to. Times are seconds: the frames' from the first frame, and the IMU's from
// its first sample.

#include <vector>

#include "observers/sensors.hpp"

namespace nadir::pipeline {

/// A patch of the scene in consecutive keyframes, in the frames' own pixels.
struct Track {
  static constexpr int kLongest = 12;  ///< keyframes

  int first_keyframe = 0;
  double sigma = 1;  ///< of a place, as far as the patch's texture tells it; pixels
  std::vector<Vector2> places;
};

/// How the middle of the image moved from one frame to the next.
struct Sweep {
  double start = 0;
  double end = 0;
  Vector3 motion = Vector3::Zero();  ///< right and down in pixels, and clockwise in radians
};

struct Tracks {
  int width = 0;
  int height = 0;
  double pixel = 1;  ///< the side of a pixel that was tracked, in the frames' own
  std::vector<double> keyframes;
  std::vector<Track> tracks;  ///< in the order of their first keyframes
  std::vector<Sweep> sweeps;
};

}  // namespace nadir::pipeline
