#include <fmt/core.h>

#include "host/calibrate/outputs.hpp"
#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/offline/calibrator/comparison.hpp"

namespace nadir::host {
namespace {

namespace rig = pipeline::rig;

template <int Size>
std::string listed(const Vector<Size>& values, int digits) {
  std::string text;
  for (const double value : values) text += fmt::format("{}{:.{}f}", text.empty() ? "" : ", ", value, digits);
  return text;
}

std::string row(std::string_view name, std::string_view value, std::string_view sigma) {
  return sigma.empty() ? fmt::format("{:<17}{}\n", name, value)
                       : fmt::format("{:<17}{:<40} sigma {}\n", name, value, sigma);
}

std::string changes(const pipeline::RigFit& fit, const pipeline::RigHints& given) {
  const auto& [camera, mount, noise, timing, mask, correction] = fit.calibration;
  std::vector<std::string> parts;
  if (given.camera) {
    parts.push_back(fmt::format("focal length {:+.1f} %, principal point {:.1f} px, whole lens {:.1f} %",
                                100 * (camera.focal.mean() / given.camera->focal.mean() - 1),
                                (camera.centre - given.camera->centre).norm(),
                                100 * pipeline::lens_difference(camera, *given.camera)));
  }
  if (given.mount) {
    parts.push_back(
        fmt::format("rotation {:.2f} degrees, lever arm {:.0f} mm",
                    mount.body_from_camera.angularDistance(given.mount->body_from_camera) / kDegree,
                    1e3 * (mount.camera_in_body - given.mount->camera_in_body).norm()));
  }
  if (given.timing.offset)
    parts.push_back(
        fmt::format("time offset {:+.1f} ms", 1e3 * (timing.offset.value_or(0) - *given.timing.offset)));
  if (given.timing.readout)
    parts.push_back(
        fmt::format("readout {:+.1f} ms", 1e3 * (timing.readout.value_or(0) - *given.timing.readout)));
  return parts.empty() ? "" : row("changed by", pipeline::joined(parts), "");
}

}  // namespace

std::string describe_fit(const pipeline::RigFit& fit, const pipeline::RigHints& given) {
  const auto& [camera, mount, noise, timing, mask, correction] = fit.calibration;
  const pipeline::RigVector& sigmas = fit.sigmas;
  const auto milliseconds = [&](std::string_view name, double seconds, int slot) {
    return row(name, fmt::format("{:.1f} ms", 1e3 * seconds), fmt::format("{:.1f}", 1e3 * sigmas[slot]));
  };
  const auto density = [&](std::string_view name, double ImuNoise::* sensor, std::string_view unit) {
    return row(name,
               fmt::format("{:.2g} {}/sqrt(Hz) of noise{}", fit.measured_noise.*sensor, unit,
                           given.noise ? fmt::format("; the given {:.2g} is kept", noise.*sensor) : ""),
               "");
  };
  const std::string lever = listed(mount.camera_in_body, 3) + " m";
  return row("lens",
             fmt::format("{}, {:.1f} degrees across {}x{}",
                         camera.lens == LensModel::kEquidistant ? "equidistant" : "radial-tangential",
                         pipeline::field_of_view(camera), camera.width, camera.height),
             "") +
         row("focal length", listed(camera.focal, 1) + " px",
             fmt::format("{:.2f} %", 100 * sigmas[rig::kFocal])) +
         row("principal point", listed(camera.centre, 1) + " px",
             listed<2>(sigmas.segment<2>(rig::kCentre), 1)) +
         row("distortion", listed(Vector<4>(camera.distortion.data()), 4),
             listed<4>(sigmas.segment<4>(rig::kDistortion), 4)) +
         row("rotation vector",
             listed<3>(vector_from_rotation(mount.body_from_camera) / kDegree, 2) + " degrees",
             listed<3>(sigmas.segment<3>(rig::kRotation) / kDegree, 2)) +
         (fit.has_lever ? row("lever arm", lever, listed<3>(sigmas.segment<3>(rig::kLever), 3))
                        : row("lever arm",
                              lever + (given.lever ? ", as given"
                                                   : ", since the motion does not show it; --lever sets it"),
                              "")) +
         milliseconds("time offset", to_seconds(fit.shift) + timing.offset.value_or(0), rig::kOffset) +
         milliseconds("readout", timing.readout.value_or(0), rig::kReadout) +
         density("gyroscope", &ImuNoise::gyroscope, "rad/s") +
         density("accelerometer", &ImuNoise::accelerometer, "m/s^2") +
         row("residual",
             fmt::format("{:.2f} px, the median of {} sightings", fit.median_error, fit.errors.size()), "") +
         changes(fit, given);
}

}  // namespace nadir::host
