#include "nadir/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

#include "nadir/samples.hpp"
#include "nadir/types.hpp"
#include "pipeline/estimator/setting.hpp"
#include "pipeline/estimator/text/joined.hpp"

namespace nadir {
namespace {

using pipeline::Setting;

constexpr auto kBackends = std::to_array<std::string_view>({"auto", "cuda", "cpu", "reference"});
constexpr auto kEstimators = std::to_array<std::string_view>(
    {"fused", "nlo", "nlo-paper", "photometric-ekf", "mo", "po", "kf", "xkf", "direction-ekf", "hom"});

template <typename Owner, typename Visitor>
void for_each_setting(Owner& settings, const Visitor& visit) {
  visit(
      {"backend",
       "Where the pixel kernels run. auto takes CUDA for a working_width of 320 or more that gives at least "
       "320x240 pixels, if a device answers.",
       kBackends},
      settings.backend);
  visit({"estimator", "Whose velocity, distance and normal are reported.", kEstimators}, settings.estimator);
  visit({"working_width",
         "Pixels. Frames are binned by the whole factor that comes nearest to this width.",
         {},
         80,
         kLargestImageSide},
        settings.working_width);
  visit({"threads",
         "Threads for large working images, and for decoding. The output does not depend on it.",
         {},
         1,
         64},
        settings.threads);
}

}  // namespace

void Settings::set(std::string_view name, std::string_view value) {
  std::vector<std::string_view> names;
  for_each_setting(*this, [&]<typename Field>(const Setting& setting, Field& field) {
    names.push_back(setting.name);
    if (setting.name == name) field = static_cast<Field>(setting.parse(value));
  });
  if (std::ranges::find(names, name) == names.end()) {
    throw InputError(
        fmt::format("there is no setting '{}'; expected one of {}", name, pipeline::joined(names)));
  }
}

void Settings::validate() const {
  for_each_setting(*this, [](const Setting& setting, auto field) {
    static_cast<void>(setting.parse(setting.spell(static_cast<int>(field))));
  });
}

std::string_view name_of(EstimatorChoice choice) { return kEstimators.at(static_cast<std::size_t>(choice)); }

std::string pipeline::describe_settings() {
  std::string text;
  const Settings defaults;
  for_each_setting(defaults, [&](const Setting& setting, auto field) {
    text += setting.describe(setting.values(), setting.spell(static_cast<int>(field)));
  });
  return text;
}

}  // namespace nadir
