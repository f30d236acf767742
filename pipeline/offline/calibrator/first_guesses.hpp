#pragma once

// The states from which each stage of a calibration sets out.

#include "pipeline/offline/calibrator/bundle.hpp"

namespace nadir::pipeline {

/// The body turns as the gyroscope says, and stays in its place.
BundleState turning_in_place(const Bundle& bundle, const RigState& rig);

/// Fits the path of a state without scale to the accelerometer, and gives it metres and gravity. Returns the
/// correlation of the two, which is negative for a mirrored image.
double give_scale(std::span<const ImuSample> imu, BundleState& state);

/// The lens of another model that is most like `camera` over the image.
Camera as_model(const Camera& camera, LensModel model);

/// Evenly over the image, those that the lens reaches.
std::vector<Vector2> sample_rays(const Camera& camera);

}  // namespace nadir::pipeline
