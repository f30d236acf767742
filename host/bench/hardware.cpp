#include "host/bench/hardware.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <vector>

#include "observers/time.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::host {
namespace {

/// What follows `start` in the first line that begins with it.
std::string rest_of_line(const std::filesystem::path& path, std::string_view start) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(start))
      return std::string(pipeline::trimmed(line.substr(start.size()), std::string_view(" \t:>\0", 5)));
  }
  return {};
}

}  // namespace

Hardware describe_hardware(const std::filesystem::path& root) {
  Hardware hardware{rest_of_line(root / "proc/cpuinfo", "model name"),
                    rest_of_line(root / "proc/device-tree/model", "")};
  // The nvpmodel program needs root, and its files do not.
  const std::string status = rest_of_line(root / "var/lib/nvpmodel/status", "pmode");
  if (status.empty()) return hardware;
  const std::string number = std::to_string(std::strtol(status.c_str(), nullptr, 10));
  const std::string name = rest_of_line(root / "etc/nvpmodel.conf", "< POWER_MODEL ID=" + number + " NAME=");
  hardware.power_mode = name.empty() ? number : name;
  return hardware;
}

double measure_memory_bandwidth() {
  constexpr std::ptrdiff_t kBytes = 96 << 20;
  std::vector<char> memory(2 * kBytes, 1);
  Time best = Time::max();
  for (int i = 0; i < 4; ++i) {
    const auto start = std::chrono::steady_clock::now();
    std::copy_n(memory.data(), kBytes, memory.data() + kBytes);
    asm volatile("" : : "r"(memory.data()) : "memory");  // so that the copy is not optimised away
    best = std::min<Time>(best, std::chrono::steady_clock::now() - start);
  }
  return 2 * kBytes / to_seconds(best);
}

}  // namespace nadir::host
