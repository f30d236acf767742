// Times the CUDA kernels alone on dense frames, with all tiles and more data than the cache holds.

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <iostream>

#include "host/bench/gpu_report.hpp"
#include "kernels/parity.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::bench {
namespace {

using kernels::Backend;
using kernels::GpuStage;
using kernels::Prediction;
namespace parity = kernels::parity;

/// Back ends that each hold a keyframe, and a frame that has moved by a third of a pixel.
class Rotation {
 public:
  Rotation(const kernels::Layout& layout, std::size_t cache_bytes)
      : size_(layout.input), bytes_(static_cast<std::size_t>(size_.width) * size_.height) {
    const kernels::Remap remap = make_remap(
        layout, [](kernels::Point p) { return kernels::Point{0.98F * p.x + 0.01F * p.y, 0.99F * p.y}; });
    const parity::Frame key(layout, parity::waves);
    const parity::Frame moved(layout, [](double x, double y) { return parity::waves(x + 0.3, y - 0.2); });
    // The lightest stages read two 16-bit images.
    while (backends_.size() * 4 * bytes_ <= 2 * cache_bytes) {
      Backend& backend = *backends_.emplace_back(make_cuda_backend(layout, remap));
      backend.prepare(key.view());
      parity::make_keyframe(backend, parity::grid_corners(layout));
      frames_.push_back(kernels::copy_to_gpu({moved.view().data, bytes_}));
    }
  }

  Backend& first() { return *backends_.front(); }

  /// Each stage goes through all the back ends before the next, so none finds its data in the cache.
  kernels::GpuCosts costs_of_a_frame(Prediction prediction, int rounds) {
    kernels::GpuCosts costs;
    for (const auto& backend : backends_) backend->time_gpu_stages(&costs);
    for (int round = 0; round < rounds; ++round) {
      for (std::size_t i = 0; i < backends_.size(); ++i) prepare(i);
      for (const auto& backend : backends_) {
        backend->find_tiles({});
        for (int pass = 0; pass < 2; ++pass) backend->weigh_tiles({});
        backend->conclude_tiles({});
      }
      for (const auto& backend : backends_) backend->gain_products({prediction});
    }
    for (const auto& backend : backends_) backend->time_gpu_stages(nullptr);
    return costs.over(static_cast<double>(rounds * backends_.size()));
  }

  void prepare(std::size_t i) {
    const kernels::GreyView frame{frames_[i].get(), size_, size_.width};
    backends_[i]->prepare_from_device(frame, {frame.data, {size_.width, 1}, size_.width});
    backends_[i]->fetch_probe();
  }

 private:
  kernels::Size size_;
  std::size_t bytes_;
  std::vector<std::unique_ptr<Backend>> backends_;
  std::vector<std::shared_ptr<const std::uint8_t>> frames_;
};

/// Two prepared frames and their sums with the linear prediction, for the baseline to be checked against.
host::Json sample_of(Rotation& rotation) {
  Backend& backend = rotation.first();
  const kernels::Layout& layout = backend.layout();
  host::Json sample{{"stride", layout.levels[0].stride},
                    {"steps_per_grey", kernels::kStepsPerGrey},
                    {"left", layout.grid.left},
                    {"top", layout.grid.top},
                    {"width", layout.grid.columns * layout.grid.side},
                    {"height", layout.grid.rows * layout.grid.side},
                    {"focal", layout.pinhole.focal},
                    {"centre", {layout.pinhole.centre.x, layout.pinhole.centre.y}},
                    {"previous", parity::level_of(backend, 0)}};
  rotation.prepare(0);
  const kernels::GainProducts sums = backend.gain_products({Prediction::kLinear});
  sample.update({{"current", parity::level_of(backend, 0)},
                 {"products", sums.products},
                 {"moments", sums.moments},
                 {"squared_error", sums.squared_error}});
  return sample;
}

int time_kernels(int argc, const char* const* argv) {
  CLI::App app("Times the CUDA kernels alone, on dense frames.");
  app.option_defaults()->always_capture_default();
  kernels::Size size{1920, 1080};
  int rounds = 20;
  std::string file;
  app.add_option("--width", size.width)->check(CLI::Range(kernels::kSmallestSide, kLargestImageSide));
  app.add_option("--height", size.height)->check(CLI::Range(kernels::kSmallestSide, kLargestImageSide));
  app.add_option("--rounds", rounds)->check(CLI::Range(1, 10'000));
  app.add_option("--sample", file, "Write the JSON file that torch_baseline.py takes");
  CLI11_PARSE(app, argc, argv);

  const kernels::GpuFacts gpu = kernels::measure_gpu();
  Rotation rotation(parity::layout_for(size, 1), gpu.cache_bytes);
  host::Json sample = sample_of(rotation);
  rotation.costs_of_a_frame(Prediction::kWarped, 1);  // loads the kernels
  const kernels::GpuCosts warped = rotation.costs_of_a_frame(Prediction::kWarped, rounds);
  const double linear =
      rotation.costs_of_a_frame(Prediction::kLinear, rounds)[GpuStage::kGainProducts].seconds;
  fmt::print(
      "{}x{} from the device's memory, on {}\n{}  The gain products take {:.1f} us with the linear "
      "prediction.\n",
      size.width, size.height, host::line(host::json_of(gpu)), host::table_of(warped, gpu), 1e6 * linear);
  sample.update({{"seconds", linear}, {"cache_bytes", gpu.cache_bytes}});
  if (!file.empty()) pipeline::write_file(file, host::line(sample));
  return 0;
}

}  // namespace
}  // namespace nadir::bench

int main(int argc, char** argv) try {
  return nadir::bench::time_kernels(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
