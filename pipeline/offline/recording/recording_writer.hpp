#pragma once

#include <filesystem>
#include <functional>

#include "pipeline/offline/recording/layout.hpp"
#include "pipeline/offline/source/source.hpp"

namespace nadir::pipeline {

/// Writes `source` as folder/mav0, and its truth as folder/truth.csv. Throws InputError if either exists.
/// A failure, or an exception from `on_frame`, leaves neither behind.
void write_recording(Source& source, SensorRates rates, const std::filesystem::path& folder, int threads,
                     const std::function<void()>& on_frame);

}  // namespace nadir::pipeline
