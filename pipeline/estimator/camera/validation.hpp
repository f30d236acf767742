#pragma once

#include "nadir/calibration.hpp"

namespace nadir {

/// Each throws InputError, naming the first impossible value.
void validate(const Camera& camera);
void validate(const Mount& mount);
void validate(const ImuNoise& noise);
void validate(const Timing& timing);

}  // namespace nadir
