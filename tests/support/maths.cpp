#include "tests/support/maths.hpp"

#include <cmath>

namespace nadir::test {

double jacobian_error(const Eigen::MatrixXd& claimed,
                      const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& function, double step) {
  Eigen::MatrixXd error = claimed;
  for (Eigen::Index column = 0; column < claimed.cols(); ++column) {
    const Eigen::VectorXd nudge = step * Eigen::VectorXd::Unit(claimed.cols(), column);
    error.col(column) -= (function(nudge) - function(-nudge)) / (2 * step);
  }
  return error.allFinite() ? error.cwiseAbs().maxCoeff() : HUGE_VAL;
}

observers::ImuHistory sampled(const std::function<ImuSample(double)>& reading, double seconds, double hertz) {
  observers::ImuHistory history;
  for (int i = 0; i <= seconds * hertz; ++i) {
    ImuSample sample = reading(i / hertz);
    sample.stamp = from_seconds(i / hertz);
    history.add(sample);
  }
  return history;
}

}  // namespace nadir::test
