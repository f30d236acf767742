#include "observers/scene/sighting.hpp"

#include <algorithm>
#include <array>

namespace nadir::observers {

SightingModel model_of(const Sighting& sighting, const Vector3& epipole) {
  const Vector3 ray = sighting.point.homogeneous() - sighting.relief * epipole;
  const double w = 1 / ray.z();
  const double x = w * sighting.point.x();
  const double y = w * sighting.point.y();
  const double u = sighting.seen.x();
  const double v = sighting.seen.y();
  const double r = w * sighting.relief;
  SightingModel model{sighting.seen - w * ray.head<2>(), Matrix<2, kViewSize>::Zero(),
                      w * (sighting.seen * epipole.z() - epipole.head<2>())};
  // Column by column. With the seen point in the projective terms the equations are exact, however large
  // the error.
  const std::array geometry{x, 0.0,    y,      0.0,    w,      0.0, 0.0, x,   0.0, y,     0.0,
                            w, -u * x, -v * x, -u * y, -v * y, -r,  0.0, 0.0, -r,  r * u, r * v};
  std::ranges::copy(geometry, model.d_view.data());
  model.d_view.middleCols<3>(kOptics) = -sighting.d_seen_d_optics;
  return model;
}

}  // namespace nadir::observers
