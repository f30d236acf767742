#pragma once

#include "pipeline/io/calibration/imu_correction.hpp"
#include "python/bindings/conversions.hpp"

namespace nadir::python {

/// A checked calibration, with what the program takes out of the IMU's samples before an Estimator gets them.
struct Rig {
  Calibration calibration;
  std::optional<pipeline::ImuCorrection> correction;
};

void bind_rig(nb::module_& core);
void bind_estimator(nb::module_& core);
void bind_recordings(nb::module_& core);

}  // namespace nadir::python
