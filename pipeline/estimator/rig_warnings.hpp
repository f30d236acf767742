#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "nadir/estimator.hpp"
#include "pipeline/estimator/rig/learned_faults.hpp"

namespace nadir::pipeline {

/// Words each of a rig's faults, and a GPU's, once, however long it stands or often it comes back.
class RigWarnings {
 public:
  std::vector<std::string> take_new(const Estimator& estimator) {
    std::vector<std::string> warnings;
    const auto tell = [&](const Finding& fault) {
      if (std::ranges::find(told_, fault.subject) != told_.end()) return;
      told_.push_back(fault.subject);
      warnings.push_back(std::string(fault.subject) + ": " + fault.text);
    };
    std::ranges::for_each(estimator.rig_faults(), tell);
    std::ranges::for_each(learned_faults(estimator.last_frame().learned), tell);
    if (!estimator.backend_warning().empty() && !std::exchange(has_told_of_gpu_, true))
      warnings.push_back("working on the CPU, since " + estimator.backend_warning());
    return warnings;
  }

 private:
  std::vector<std::string_view> told_;
  bool has_told_of_gpu_ = false;
};

}  // namespace nadir::pipeline
