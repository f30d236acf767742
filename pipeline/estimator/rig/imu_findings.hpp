#pragma once

// The words for an IMU's wrong units and axes.

#include <optional>

#include "pipeline/estimator/rig/findings.hpp"
#include "pipeline/estimator/rig/force_fit.hpp"

namespace nadir::pipeline {

/// Near enough to be in that unit.
bool is_near(double value, double expected);

/// Such as "x holds y, y holds -x". Rows of zeros are left out.
std::string axes_in_words(const Matrix3& read_from_true);
Finding axes_fault(std::string_view sensor, const Matrix3& read_from_true);

/// Of each quarter second's means, so that vibration does not count.
struct UsualReadings {
  // Medians of the sizes.
  double rate = 0;
  double force = 0;
  /// How far the force is from a steady pull: the larger of its size's spread and of what cancels in its
  /// mean, both relative. NaN while the log is too short to tell.
  double unsteadiness = kUnknown;
};

/// There are samples.
UsualReadings usual_readings(const RigMarks& log);
std::optional<Finding> force_unit_fault(const UsualReadings& usual);
void add_force_findings(const ForceFit& fit, FindingList& findings);

}  // namespace nadir::pipeline
