#include "python/bindings/conversions.hpp"

#include <algorithm>
#include <limits>

namespace nadir::python {

GreyView view_of(const Pixels& pixels) {
  constexpr std::int64_t kLargest = std::numeric_limits<int>::max();
  const std::int64_t height = pixels.shape_ptr()[0];
  const std::int64_t width = pixels.shape_ptr()[1];
  if (std::max({width, height, pixels.stride(0)}) > kLargest) throw InputError("the image is too large");
  return {pixels.data(), static_cast<int>(width), static_cast<int>(height),
          static_cast<int>(pixels.stride(0))};
}

Settings with_changes(Settings settings, const SettingTexts& changes) {
  for (const auto& [name, value] : changes) settings.set(name, value);
  return settings;
}

nb::tuple row_of(const Estimate& estimate) {
  const Estimate& e = estimate;
  Eigen::Matrix<double, 24, 1> numbers;
  numbers << e.position, e.world_from_body.w(), e.world_from_body.vec(), e.velocity, e.distance, e.normal,
      e.velocity_sigma, e.distance_sigma, e.inlier_share, e.time_offset, e.resets, e.nearest_range,
      e.position_sigma, e.heading_sigma;
  return nb::make_tuple(e.stamp.count(), text_of(name_of(e.status)),
                        std::vector<double>(numbers.begin(), numbers.end()), text_of(name_of(e.reason)),
                        is_fit_to_fly(e));
}

nb::str text_of(std::string_view message) {
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): its size goes with it.
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "backslashreplace"));
}

}  // namespace nadir::python
