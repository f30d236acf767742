#include "pipeline/estimator/rig/imu_findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "observers/median.hpp"
#include "pipeline/estimator/text/joined.hpp"

namespace nadir::pipeline {

bool is_near(double value, double expected) { return std::abs(std::log(value / expected)) < 0.3; }

std::string axes_in_words(const Matrix3& read_from_true) {
  std::vector<std::string> parts;
  for (int row = 0; row < 3; ++row) {
    Eigen::Index column = 0;
    if (read_from_true.row(row).cwiseAbs().maxCoeff(&column) == 0) continue;
    const bool is_negated = read_from_true(row, column) < 0;
    if (column != row || is_negated)
      parts.push_back(fmt::format("{} holds {}{}", "xyz"[row], is_negated ? "-" : "", "xyz"[column]));
  }
  return parts.empty() ? "which ones does not show" : joined(parts);
}

Finding axes_fault(std::string_view sensor, const Matrix3& read_from_true) {
  if (read_from_true.isApprox(-Matrix3::Identity()))
    return {Severity::kFault, sensor, "it is negated; multiply it by -1", 1};
  return {
      Severity::kFault, sensor,
      fmt::format("its axes are {}: {}; put them right in the file or the driver",
                  read_from_true.isDiagonal() ? "partly negated" : "swapped", axes_in_words(read_from_true)),
      1};
}

UsualReadings usual_readings(const RigMarks& log) {
  constexpr std::size_t kFewestMeans = 5;
  const std::span<const ImuMark> imu = log.imu;
  std::pmr::vector<double> rates(log.scratch);
  std::pmr::vector<double> forces(log.scratch);
  Vector3 total = Vector3::Zero();
  for (auto first = imu.begin(); first != imu.end();) {
    const auto end =
        std::find_if(first, imu.end(), [&](const ImuMark& mark) { return mark.time > first->time + 0.25; });
    ImuMark sum;
    for (auto mark = first; mark != end; ++mark) sum = {0, sum.rate + mark->rate, sum.force + mark->force};
    rates.push_back(sum.rate.norm() / static_cast<double>(end - first));
    forces.push_back(sum.force.norm() / static_cast<double>(end - first));
    total += sum.force / static_cast<double>(end - first);
    first = end;
  }
  UsualReadings usual{median_of(rates), median_of(forces)};
  if (forces.size() < kFewestMeans) return usual;
  double spread = 0;
  for (const double force : forces) spread += std::abs(force - usual.force);
  const double whole = usual.force * static_cast<double>(forces.size());
  usual.unsteadiness = whole > 0 ? std::max(spread / whole, 1 - total.norm() / whole) : 1;
  return usual;
}

std::optional<Finding> force_unit_fault(const UsualReadings& usual) {
  constexpr double kLargestUnsteadiness = 0.25;
  const auto [rate, force, unsteadiness] = usual;
  if (std::isnan(unsteadiness) || (force > 0.7 * kGravity && force < 2.2 * kGravity)) return std::nullopt;
  std::string cause =
      fmt::format("it must include gravity, in m/s^2; the factor would be {:.3g}", kGravity / force);
  if (is_near(force, 1)) cause = "it is in g; multiply it by 9.81 for m/s^2";
  if (is_near(force, 1000)) cause = "it is in mg; multiply it by 0.00981 for m/s^2";
  if (force < 0.5 || (force < kGravity && unsteadiness > kLargestUnsteadiness))
    cause = "gravity has been taken out, as in a \"linear acceleration\"; record the raw reading";
  if (force < kGravity / 2 && std::abs(rate / kGravity - 1) < 0.1)
    cause = "its columns are swapped with the gyroscope's, which come first";
  return Finding{Severity::kFault, "accelerometer",
                 fmt::format("it reads {:.3g} on average, not 9.81: {}", force, cause), 1};
}

void add_force_findings(const ForceFit& fit, FindingList& findings) {
  constexpr double kClear = 0.85;
  constexpr double kLeastAcceleration = 0.05;                 // m/s^2
  const double gravity_tolerance = 0.05 + 0.4 / fit.seconds;  // a change of speed adds to it
  if (fit.best_correlation > kClear && 1 - fit.correlation > 3 * (1 - fit.best_correlation) + 0.1) {
    const bool is_negated = 1 + fit.correlation < 2 * (1 - fit.best_correlation) + 0.02;
    findings.add(axes_fault("accelerometer", is_negated ? Matrix3(-Matrix3::Identity())
                                                        : Matrix3(fit.true_from_read.transpose())));
  } else if (std::abs(fit.gravity / kGravity - 1) > gravity_tolerance) {
    findings.add_harmless(Severity::kFault, "accelerometer",
                          "it reads gravity as {:.2f}, not 9.81; check its range, or multiply it by {:.2f}",
                          fit.gravity, kGravity / fit.gravity);
  } else if (fit.correlation > 0.5) {
    findings.add_harmless(Severity::kSound, "accelerometer",
                          "it reads gravity, and its accelerations are those in the images");
  } else {
    findings.add_harmless(Severity::kUnclear, "accelerometer",
                          "it reads gravity, but the motion was too slight to tell its axes and sign");
  }
  if (fit.acceleration < kLeastAcceleration)
    findings.add_harmless(
        Severity::kAdvice, "motion",
        "too little for scale: the acceleration varies by {:.2f} m/s^2; speed up and slow down, "
        "or add a rangefinder",
        fit.acceleration);
}

}  // namespace nadir::pipeline
