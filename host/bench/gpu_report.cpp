#include "host/bench/gpu_report.hpp"

#include <fmt/core.h>

#include <cmath>

namespace nadir::host {

Json json_of(const kernels::GpuFacts& gpu) {
  return {{"gpu", gpu.name},
          {"gpu_cache_mb", number(static_cast<double>(gpu.cache_bytes) / 1e6, 10)},
          {"gpu_copy_gb_per_s", number(gpu.copy_bandwidth / 1e9, 10)},
          {"upload_gb_per_s", number(gpu.upload_bandwidth / 1e9, 10)}};
}

Json json_of(const kernels::GpuCosts& costs, const kernels::GpuFacts& gpu) {
  Json stages = Json::object();
  for (std::size_t i = 0; i < costs.stages.size(); ++i) {
    stages[kernels::kGpuStageNames.at(i)] = {
        {"us", number(1e6 * costs.stages[i].seconds)},
        {"bytes", number(costs.stages[i].bytes, 1)},
        {"bandwidth_share", number(bandwidth_share(i, costs.stages[i], gpu))}};
  }
  return stages;
}

Json json_of(const GpuMeasurement& measurement, const kernels::GpuFacts& gpu) {
  const auto rate = [](const Throughput::Rate& one) {
    return Json{{"frames_per_second", one.frames_per_second}, {"cpu_ms", 1e3 * one.cpu_seconds}};
  };
  Json json{{"stages", json_of(measurement.costs, gpu)}, {"throughput", Json::array()}};
  for (const auto& [streams, from_host, from_device] : measurement.throughputs)
    json["throughput"].push_back(
        {{"streams", streams}, {"from_host", rate(from_host)}, {"from_device", rate(from_device)}});
  if (!measurement.cut_short.empty()) json["cut_short"] = measurement.cut_short;
  return json;
}

std::string table_of(const kernels::GpuCosts& costs, const kernels::GpuFacts& gpu) {
  std::string text =
      fmt::format("  {:<14}{:>12}{:>12}{:>20}\n", "stage", "us a frame", "MB a frame", "share of bandwidth");
  for (std::size_t i = 0; i < costs.stages.size(); ++i) {
    const auto& [seconds, bytes] = costs.stages[i];
    const double share = bandwidth_share(i, costs.stages[i], gpu);
    text +=
        fmt::format("  {:<14}{:>12.1f}{}\n", kernels::kGpuStageNames.at(i), 1e6 * seconds,
                    std::isnan(share) ? "" : fmt::format("{:>12.2f}{:>18.1f} %", bytes / 1e6, 100 * share));
  }
  return text;
}

std::string table_of(const GpuMeasurement& measurement, const kernels::GpuFacts& gpu) {
  std::string text = table_of(measurement.costs, gpu) + fmt::format("  {:<8}{:>22}{:>10}{:>24}{:>10}\n",
                                                                    "streams", "frames/s from host", "CPU ms",
                                                                    "frames/s from device", "CPU ms");
  for (const auto& [streams, from_host, from_device] : measurement.throughputs) {
    text += fmt::format("  {:<8}{:>22.0f}{:>10.3f}{:>24.0f}{:>10.3f}\n", streams, from_host.frames_per_second,
                        1e3 * from_host.cpu_seconds, from_device.frames_per_second,
                        1e3 * from_device.cpu_seconds);
  }
  return measurement.cut_short.empty() ? text
                                       : text + "  No more streams, since " + measurement.cut_short + ".\n";
}

}  // namespace nadir::host
