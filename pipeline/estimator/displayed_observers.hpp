#pragma once

#include <array>

#include "nadir/settings.hpp"

namespace nadir::pipeline {

/// The observers that run under Diagnostics::observers, and that the pages show.
inline constexpr std::array kDisplayedObservers{
    EstimatorChoice::kNlo, EstimatorChoice::kMo,           EstimatorChoice::kPo, EstimatorChoice::kKf,
    EstimatorChoice::kXkf, EstimatorChoice::kDirectionEkf, EstimatorChoice::kHom};

}  // namespace nadir::pipeline
