#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "nadir/estimator.hpp"

namespace nadir::pipeline {

/// Words each of a rig's faults, and a GPU's, once, however long it stands or often it comes back.
class RigWarnings {
 public:
  std::vector<std::string> take_new(const Estimator& estimator) {
    std::vector<std::string> warnings;
    for (const Finding& fault : estimator.rig_faults()) {
      if (std::ranges::find(told_, fault.subject) != told_.end()) continue;
      told_.push_back(fault.subject);
      warnings.push_back(std::string(fault.subject) + ": " + fault.text);
    }
    if (!estimator.backend_warning().empty() && !std::exchange(has_told_of_gpu_, true))
      warnings.push_back("working on the CPU, since " + estimator.backend_warning());
    return warnings;
  }

 private:
  std::vector<std::string_view> told_;
  bool has_told_of_gpu_ = false;
};

}  // namespace nadir::pipeline
