#pragma once

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <functional>

#include "observers/inertial/imu_history.hpp"
#include "pipeline/offline/simulator/random.hpp"

namespace nadir::test {

/// Within a property: noise from a seed that RapidCheck chooses.
inline pipeline::Random any_random() {
  return {*rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<std::uint32_t>())), 0};
}

/// How far `claimed` is from the central differences of `function` about zero. Infinite if it is not finite.
double jacobian_error(const Eigen::MatrixXd& claimed,
                      const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& function,
                      double step = 1e-6);

/// Samples of `reading(seconds)` from 0 to `seconds`.
observers::ImuHistory sampled(const std::function<ImuSample(double)>& reading, double seconds,
                              double hertz = 200);

}  // namespace nadir::test
