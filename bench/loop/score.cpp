#include "bench/loop/score.hpp"

#include <algorithm>
#include <utility>

namespace nadir::bench {

LegScore::LegScore(std::string name, double time, const Quadcopter::State& state)
    : name_(std::move(name)), begun_(time), now_(time), estimated_(time), start_(state.position) {}

void LegScore::add_truth(double time, const Quadcopter::State& state) {
  now_ = time;
  longest_gap_ = std::max(longest_gap_, now_ - estimated_);
  reach_ = std::max(reach_, (state.position - start_).head<2>().norm());
}

void LegScore::add_estimate(double error) {
  estimated_ = now_;
  errors_.add(error);
  worst_error_ = std::max(worst_error_, error);
}

}  // namespace nadir::bench
