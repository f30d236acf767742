#pragma once

#include "nadir/diagnostics.hpp"
#include "pipeline/offline/calibrator/calibrator.hpp"

namespace nadir::pipeline {

/// Degrees across the image's width.
double field_of_view(const Camera& camera);

/// How far `other` puts the rays of `camera` from where that does, over their distance from the centre. A
/// shift of the whole image is left out, since a rotation makes up for it.
double lens_difference(const Camera& camera, const Camera& other);

/// Whether a fit could add to a survey. It cannot if the images, the samples or the clocks are spoiled.
bool is_worth_fitting(const RigReport& survey);
/// Adds what the fit says of the lens. It is also the surer judge of the rotation and the time offset, and
/// replaces what the survey found with a wrong lens.
void revise_survey(RigReport& survey, const Calibration& stated, const RigFit& fit);

}  // namespace nadir::pipeline
