#pragma once

#include <filesystem>
#include <string>

namespace nadir::host {

/// Empty where the machine does not say.
struct Hardware {
  std::string processor;
  std::string board;       ///< such as a Jetson's model
  std::string power_mode;  ///< a Jetson's
};

Hardware describe_hardware(const std::filesystem::path& root = "/");

/// Bytes read and written per second by one thread that copies more than any cache holds.
double measure_memory_bandwidth();

}  // namespace nadir::host
