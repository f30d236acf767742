#include "tests/fuzz/parsers.hpp"

#include <fstream>

#include "pipeline/io/calibration/calibration_files.hpp"
#include "pipeline/io/files/image_file.hpp"
#include "pipeline/offline/recording/frames.hpp"
#include "pipeline/offline/recording/imu_table.hpp"

namespace nadir::test {
namespace {

void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

template <typename Parse>
void attempt(const Parse& parse) {
  try {
    parse();
  } catch (const InputError& error) {
    require(*error.what() != '\0', "a refusal has a message");
  }
}

}  // namespace

void parse_as_everything(std::span<const std::uint8_t> bytes, const std::filesystem::path& file) {
  std::ofstream(file, std::ios::binary) << std::string(bytes.begin(), bytes.end());
  attempt([&] {
    Time last{};
    pipeline::ImuTable table({file});
    table.space_bursts(pipeline::ImuTable({file}).summarise().burst_gap);
    while (const std::optional<ImuSample> sample = table.next()) {
      require(sample->stamp >= last && sample->rate.allFinite() && sample->specific_force.allFinite(),
              "samples are finite and in order");
      last = sample->stamp;
    }
  });
  attempt(
      [&] { require(!pipeline::listed_images("images", file, true).stamps.empty(), "a list has frames"); });
  attempt([&] {
    const Calibration calibration = pipeline::read_calibration({{file}});
    require(calibration.camera.project({0.1, 0.1}).allFinite() &&
                calibration.mount.body_from_camera.coeffs().allFinite(),
            "a calibration is finite");
  });
  attempt([&] {
    const GreyImage image = pipeline::decode_image(bytes);
    require(std::ssize(image.pixels) == std::ptrdiff_t{image.width} * image.height,
            "an image has its pixels");
  });
}

}  // namespace nadir::test
