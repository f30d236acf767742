#pragma once

// The words for an IMU's wrong units and axes.

#include <optional>
#include <utility>

#include "pipeline/estimator/rig/findings.hpp"
#include "pipeline/estimator/rig/force_fit.hpp"

namespace nadir::pipeline {

/// Near enough to be in that unit.
bool is_near(double value, double expected);

/// Such as "x holds y, y holds -x". Rows of zeros are left out.
std::string axes_in_words(const Matrix3& read_from_true);
Finding axes_fault(std::string_view sensor, const Matrix3& read_from_true);

/// Medians of the sizes of each quarter second's means, so that vibration does not count. There are samples.
std::pair<double, double> usual_rate_and_force(const RigMarks& log);
std::optional<Finding> force_unit_fault(double force, double rate);
void add_force_findings(const ForceFit& fit, FindingList& findings);

}  // namespace nadir::pipeline
