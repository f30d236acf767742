#pragma once

#include "nadir/calibration.hpp"
#include "nadir/checkpoint.hpp"

namespace nadir {

/// Each throws InputError, naming the first impossible value.
void validate(const Camera& camera);
void validate(const Mount& mount);
void validate(const ImuNoise& noise);
void validate(const ImuCorrection& correction);
void validate(const Timing& timing);
void validate(const Checkpoint& checkpoint);

}  // namespace nadir
