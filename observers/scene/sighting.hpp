#pragma once

// The per-tile algebra in the observers' terms: Eigen's types and double precision.

#include "algebra/relief.hpp"
#include "observers/scene/view.hpp"

namespace nadir::observers {

using Sighting = algebra::Sighting<double>;
using SightingModel = algebra::SightingModel<double>;

template <typename Real>
Vector2 vector_of(algebra::Pair<Real> pair) {
  return {double{pair.x}, double{pair.y}};
}
template <typename Real = double>
algebra::Pair<Real> pair_of(const Vector2& vector) {
  return {static_cast<Real>(vector.x()), static_cast<Real>(vector.y())};
}
template <typename Real = double>
algebra::Triple<Real> triple_of(const Vector3& vector) {
  return {static_cast<Real>(vector.x()), static_cast<Real>(vector.y()), static_cast<Real>(vector.z())};
}
/// Its first so many elements.
template <typename Real, std::size_t Count, int Size>
std::array<Real, Count> array_of(const Vector<Size>& vector) {
  static_assert(Count <= Size);
  std::array<Real, Count> elements{};
  for (std::size_t i = 0; i < Count; ++i) elements[i] = static_cast<Real>(vector.data()[i]);
  return elements;
}

inline Sighting in_doubles(const algebra::Sighting<float>& sighting) {
  const auto wide = [](algebra::Pair<float> pair) { return algebra::Pair<double>{pair.x, pair.y}; };
  const auto [xx, xy, yy] = sighting.information;
  const auto [readout, focal, radial] = sighting.d_seen_d_optics;
  return {wide(sighting.point),
          wide(sighting.seen),
          {xx, xy, yy},
          {wide(readout), wide(focal), wide(radial)},
          sighting.relief};
}

/// The derivative of a tile's point along `direction` by the view's error, with the relief held.
inline ViewVector d_view_of(const SightingModel& model, algebra::Pair<double> direction) {
  ViewVector d_view = ViewVector::Zero();
  d_view.head<kShape>() = Vector<kShape>(model.d_view(direction).data());
  return d_view;
}

/// See algebra::ReliefPrior.
struct ReliefPrior {
  double mean = 0;
  Shape loadings = Shape::Zero();
  double variance = 0;

  [[nodiscard]] algebra::ReliefPrior in_floats() const {
    return {static_cast<float>(mean), array_of<float, kShapeSize>(loadings), static_cast<float>(variance)};
  }
};

}  // namespace nadir::observers
