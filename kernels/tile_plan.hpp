#pragma once

// Where to look for one tile.

#include <cmath>

#include "algebra/batch.hpp"
#include "algebra/relief.hpp"
#include "kernels/layout.hpp"
#include "kernels/results.hpp"

namespace nadir::kernels {

using algebra::Batch;
using Pair = algebra::Pair<float>;
using Triple = algebra::Triple<float>;

/// When a rolling shutter reads a point of the picture: at -0.5 in the sensor's first row, and 0.5 in its
/// last. The lens is in a polynomial, which is near enough for that.
struct Shutter {
  static constexpr int kTerms = 5;
  std::array<float, kTerms> coefficients{};

  NADIR_HOST_DEVICE static std::array<float, kTerms> terms_at(Pair point) {
    const float u = 1 - 1 / (1 + point.dot(point));
    return {1, point.y, point.y * u, point.y * u * u, point.y * u * u * u};
  }
  [[nodiscard]] NADIR_HOST_DEVICE float moment_of(Pair point) const {
    return -algebra::at_least(-algebra::at_least(algebra::dot(coefficients, terms_at(point)), -0.5F), -0.5F);
  }
};

/// What the keyframe knows of a tile. Points are normalised.
struct KeyTile {
  Pair point;
  Pair drift;  ///< see skew_of
  algebra::ReliefPrior prior;
  // Flags; see relief_from.
  float on_plane = 0;
  float was_sighted = 0;
};

/// What a filter expects of a frame. The keyframe's point p is seen along homography (p - relief epipole).
struct Forecast {
  algebra::Rows homography;
  algebra::Rows inverse;
  Triple epipole;
  Triple optics;
  std::array<float, algebra::kShapeSize> shape{};
  Triple key_normal{0, 0, 1};
  // The camera's motion in its own axes.
  Triple rate;
  Triple divergence;
  Triple normal{0, 0, 1};

  Shutter shutter;
  float reach = 0;    ///< how far off the plane's points may be, normalised
  float scatter = 1;  ///< the factor on the sightings' covariances
};

/// Where a tile is sought.
struct Plan {
  Warp frame_from_key;
  float reach = 0;  ///< pixels
  Pair expected;
  Pair flow;         ///< how fast it moves there
  float moment = 0;  ///< see Shutter
};

NADIR_HOST_DEVICE inline Pair pixel_of(const Pinhole& pinhole, Pair point) {
  return point * pinhole.focal + Pair{pinhole.centre.x, pinhole.centre.y};
}

NADIR_HOST_DEVICE inline Plan plan_tile(const Pinhole& pinhole, const Forecast& frame, const KeyTile& tile,
                                        const algebra::Relief& relief) {
  using algebra::ray_of;
  const Pair point = tile.point - algebra::skew_of(tile.point, tile.drift) * frame.optics;
  const Triple in_frame = frame.homography * (ray_of(point) - frame.epipole * relief.value);
  const Pair bearing = in_frame.projected();
  const float zoom = 1 / (1 - frame.optics.y);
  const Triple& rate = frame.rate;
  const Triple motion = Triple{rate.z * bearing.y - rate.y, rate.x - rate.z * bearing.x,
                               rate.y * bearing.x - rate.x * bearing.y} -
                        frame.divergence * (frame.normal.dot(ray_of(bearing)) + relief.value / in_frame.z);
  const Pair flow = motion.head() - bearing * motion.z;
  const float moment = frame.shutter.moment_of(bearing * zoom);
  const Pair expected = bearing + algebra::skew_of(bearing * zoom, flow * moment) * frame.optics;

  // A tile off the plane is taken to face the camera.
  const Pair slope = frame.key_normal.head() * (relief.on_plane - 1);
  const Triple surface{slope.x, slope.y, relief.value - slope.dot(point)};
  const Triple epipole = frame.homography * frame.epipole;
  const float focal = zoom * pinhole.focal;
  const Pair centre = pixel_of(pinhole, {});
  const auto from_pixels = [&](Triple row, float part) {
    const Triple bent = row - surface * part;
    return Triple{bent.x / focal, bent.y / focal, bent.z - bent.head().dot(centre) / focal};
  };
  const Triple x = from_pixels(frame.homography.x, epipole.x) * focal;
  const Triple y = from_pixels(frame.homography.y, epipole.y) * focal;
  const Triple z = from_pixels(frame.homography.z, epipole.z);
  // The rest of the optics only moves the tile.
  const Pair move = (algebra::Rows{x, y, z} * ray_of(pixel_of(pinhole, tile.point))).projected() -
                    pixel_of(pinhole, expected);
  const Triple first = x - z * move.x;
  const Triple second = y - z * move.y;
  const float parallax_sigma = sqrtf(relief.search_variance * frame.epipole.dot(frame.epipole));
  return {{{first.x, first.y, first.z, second.x, second.y, second.z, z.x, z.y, z.z}},
          (frame.reach + 2 * parallax_sigma) * pinhole.focal,
          expected,
          flow,
          moment};
}

NADIR_HOST_DEVICE inline TileSearch search_for(const Layout& layout, const Warp& frame_from_key,
                                               float reach) {
  constexpr float kReachOfLevel = 1.5F;  // its own pixels
  int level = layout.block_level;
  while (level + 1 < layout.level_count && reach > kReachOfLevel * static_cast<float>(1 << level)) ++level;
  return {frame_from_key, level};
}

}  // namespace nadir::kernels
