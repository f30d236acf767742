#include <fmt/core.h>

#include <array>
#include <thread>

#include "host/bench/gpu_report.hpp"
#include "host/bench/hardware.hpp"
#include "host/bench/measurement.hpp"
#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "host/output/json.hpp"
#include "kernels/backend.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::host {
namespace {

using namespace std::chrono_literals;

constexpr std::array<kernels::Size, 4> kSizes{{{160, 120}, {640, 480}, {1280, 720}, {1920, 1080}}};
constexpr Time kBudget = 55s;

std::vector<BackendChoice> backends_for(BackendChoice choice) {
  if (choice != BackendChoice::kAuto) return {choice};
  if (kernels::cuda_obstacle().empty())
    return {BackendChoice::kCuda, BackendChoice::kCpu, BackendChoice::kReference};
  return {BackendChoice::kCpu, BackendChoice::kReference};
}

std::string machine_heading(const Json& machine) {
  std::string text;
  for (const auto& [key, value] : machine.items()) {
    const std::string shown = value.is_string() ? value.get<std::string>() : value.dump();
    if (!shown.empty()) text += fmt::format("{:<19}{}\n", key, printable(shown));
  }
  return text +
         fmt::format(
             "\nTimes are ms a frame.\n{:<10} {:<10} {:>8} {:>7} {:>7} {:>8} {:>7} {:>7} {:>9} {:>6}  {}\n",
             "input", "working", "frames/s", "p50", "p99", "prepare", "align", "gains", "observers", "GB/s",
             "back end");
}

std::string table_row(const Measurement& m) {
  const std::string sizes = fmt::format("{:<10} {:<10}", fmt::format("{}x{}", m.width, m.height),
                                        fmt::format("{}x{}", m.working_width, m.working_height));
  if (!m.skipped.empty()) return fmt::format("{} {:<66}  {}\n", sizes, m.skipped, m.backend);
  return fmt::format("{} {:>8.0f} {:>7.2f} {:>7.2f} {:>8.2f} {:>7.2f} {:>7.2f} {:>9.2f} {:>6.2f}  {}\n",
                     sizes, 1 / m.mean, 1e3 * m.median, 1e3 * m.slow, 1e3 * m.prepare, 1e3 * m.align,
                     1e3 * m.gain_products, 1e3 * m.observers(), m.bytes / m.mean / 1e9, m.backend);
}

Json json_of(const Measurement& m) {
  Json json{{"backend", m.backend},
            {"input", {m.width, m.height}},
            {"working", {m.working_width, m.working_height}}};
  if (!m.skipped.empty()) {
    json["skipped"] = m.skipped;
    return json;
  }
  json.update({{"frames", m.frames},
               {"frames_per_second", 1 / m.mean},
               {"p50_ms", 1e3 * m.median},
               {"p99_ms", 1e3 * m.slow},
               {"stages_ms",
                {{"prepare", 1e3 * m.prepare},
                 {"align", 1e3 * m.align},
                 {"gain_products", 1e3 * m.gain_products},
                 {"observers", 1e3 * m.observers()}}},
               {"gb_per_second", m.bytes / m.mean / 1e9}});
  return json;
}

Json describe_machine(int threads) {
  const Hardware hardware = describe_hardware();
  const std::string obstacle = kernels::cuda_obstacle();
  return {{"nadir", NADIR_VERSION},
          {"board", hardware.board},
          {"power_mode", hardware.power_mode},
          {"processor", hardware.processor},
          {"cores", std::thread::hardware_concurrency()},
          {"threads_used", threads},
          {"cuda", obstacle.empty() ? "a device answers" : obstacle},
          {"memory_gb_per_s", std::round(measure_memory_bandwidth() / 1e8) / 10}};
}

std::vector<int> widths_for(kernels::Size size, const Settings& settings) {
  if (settings.working_width < size.width) return {settings.working_width, size.width};
  return {size.width};
}

/// Adds to `results`, and returns whether the GPU worked throughout.
bool bench_gpu(const Settings& settings, const kernels::GpuFacts& gpu, int largest_width, Json& results,
               const std::function<void(const std::string&)>& show) {
  constexpr Time kPatience = 6s;  // for each of the four
  bool has_worked = true;
  for (const kernels::Size size : {kSizes[1], kSizes.back()}) {
    if (size.width > largest_width) break;
    const pipeline::Footage footage(bench_scene(size.width, size.height));
    for (const int width : widths_for(size, settings)) {
      show(fmt::format("\n{}x{} on the GPU, with working_width {}\n", size.width, size.height, width));
      Json result{{"input", {size.width, size.height}}, {"working_width", width}};
      try {
        const GpuMeasurement measurement =
            measure_on_gpu(footage, {BackendChoice::kCuda, settings.estimator, width}, gpu, kPatience);
        show(table_of(measurement, gpu));
        result.update(json_of(measurement, gpu));
      } catch (const std::runtime_error& error) {
        throw_if_interrupted();
        show(fmt::format("  FAILED: {}\n", error.what()));
        result["failed"] = error.what();
        has_worked = false;
      }
      results.push_back(result);
    }
  }
  return has_worked;
}

/// Calls `report` with each measurement at one size.
void measure_size(kernels::Size size, const Settings& settings,
                  std::chrono::steady_clock::time_point deadline,
                  const std::function<void(const Measurement&)>& report) {
  const pipeline::Footage footage(bench_scene(size.width, size.height));
  for (const BackendChoice backend : backends_for(settings.backend)) {
    for (const int width : widths_for(size, settings)) {
      // The reference is there to be right, and must not use up the others' time.
      const Time most = backend == BackendChoice::kReference && settings.backend != backend ? 2s : 15s;
      report(measure(footage, {backend, settings.estimator, width, settings.threads},
                     std::min<Time>(most, deadline - std::chrono::steady_clock::now())));
    }
  }
}

}  // namespace

bool bench(const Settings& settings, const std::string& json, int largest_width) {
  const auto deadline = std::chrono::steady_clock::now() + kBudget;
  if (const std::string obstacle = kernels::cuda_obstacle();
      settings.backend == BackendChoice::kCuda && !obstacle.empty())
    throw InputError("the cuda back end cannot run: " + obstacle);
  std::optional<pipeline::OutputFile> file;
  if (!json.empty() && json != "-") file.emplace(json);
  const auto show = [&](const std::string& text) {
    if (json != "-") print_result(text);
    flush_results();
  };
  Json document{{"machine", describe_machine(settings.threads)}, {"results", Json::array()}};
  std::optional<kernels::GpuFacts> gpu;
  if (backends_for(settings.backend).front() == BackendChoice::kCuda) {
    gpu = kernels::measure_gpu();
    document["machine"].update(json_of(*gpu));
  }
  show(machine_heading(document["machine"]));

  bool all_agree = true;
  Time last_cost{};
  for (const kernels::Size size : kSizes) {
    if (size.width > largest_width) break;
    const auto start = std::chrono::steady_clock::now();
    const auto report = [&](const Measurement& measurement) {
      show(table_row(measurement));
      document["results"].push_back(json_of(measurement));
      all_agree = all_agree && !measurement.differs;
    };
    // Rendering cannot be cut short, and takes about as long as all of the size before.
    if (start + last_cost > deadline) {
      report({"all", size.width, size.height, size.width, size.height,
              "too slow to be timed within the minute"});
      continue;
    }
    measure_size(size, settings, deadline, report);
    last_cost = std::chrono::steady_clock::now() - start;
  }
  if (gpu)
    all_agree = bench_gpu(settings, *gpu, largest_width, document["gpu"] = Json::array(), show) && all_agree;

  const std::string text = indented(document);
  if (json == "-") print_result(text);
  flush_results();
  if (file) {
    file->write(text);
    file->commit();
  }
  return all_agree;
}

}  // namespace nadir::host
