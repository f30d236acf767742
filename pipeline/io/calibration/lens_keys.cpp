// The lens, as each kind of calibration file spells it.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "nadir/settings.hpp"
#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/io/calibration/calibration_parts.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

Camera sized(const YamlFile& file, const std::string& key, const std::vector<double>& size) {
  const auto is_side = [](double side) {
    return side == std::round(side) && side >= kernels::kSmallestSide && side <= kLargestImageSide;
  };
  if (!std::ranges::all_of(size, is_side)) {
    throw file.error(key, fmt::format("expected a width and a height of {} to {} whole pixels",
                                      kernels::kSmallestSide, kLargestImageSide));
  }
  return {static_cast<int>(size[0]), static_cast<int>(size[1])};
}

Camera sized_by_two_keys(const YamlFile& file) {
  return sized(file, "image_width", {file.number("image_width"), file.number("image_height")});
}

/// fu, fv, cu, cv
void set_intrinsics(const YamlFile& file, const std::string& key, const std::array<double, 4>& k,
                    Camera& camera) {
  camera.focal = {k[0], k[1]};
  camera.centre = {k[2], k[3]};
  file.at_key(key, [&] { validate(camera); });
}

void check_distortion(const YamlFile& file, const std::string& key, const Camera& camera) {
  file.at_key(key, [&] { static_cast<void>(WorkingCamera(camera, Settings().working_width)); });
}

void read_distortion(const YamlFile& file, Camera& camera) {
  const std::string model = lower_case(file.text("distortion_model"));
  if (model == "none") return;
  const std::string key = file.has("distortion_coeffs") ? "distortion_coeffs" : "distortion_coefficients";
  std::vector<double> values;
  if (model == "equidistant" || model == "equi" || model == "fisheye") {
    camera.lens = LensModel::kEquidistant;
    values = file.numbers(key, 4, 4);
  } else if (model == "radial-tangential" || model == "radtan" || model == "plumb_bob") {
    values = file.numbers(key, 4, 5);
  } else if (model == "rational_polynomial") {
    values = file.numbers(key, 8, 8);
    if (values[5] != 0 || values[6] != 0 || values[7] != 0)
      throw file.error(
          key, "the lens model rational_polynomial is not supported; calibrate as plumb_bob or equidistant");
    values.resize(5);
  } else {
    throw file.error(
        "distortion_model",
        "expected the distortion_model radial-tangential (radtan, plumb_bob), equidistant or none, found " +
            quoted_excerpt(model));
  }
  std::ranges::copy(values, camera.distortion.begin());
  check_distortion(file, key, camera);
}

Camera kalibr_or_euroc_lens(const YamlFile& file) {
  if (file.has("camera_model") && lower_case(file.text("camera_model")) != "pinhole") {
    throw file.error("camera_model",
                     "expected the camera_model pinhole, found " + quoted_excerpt(file.text("camera_model")));
  }
  Camera camera = sized(file, "resolution", file.numbers("resolution", 2, 2));
  const std::vector<double> k = file.numbers("intrinsics", 4, 4);
  set_intrinsics(file, "intrinsics", {k[0], k[1], k[2], k[3]}, camera);
  read_distortion(file, camera);
  return camera;
}

Camera ros_lens(const YamlFile& file) {
  Camera camera = sized_by_two_keys(file);
  const std::vector<double> k = file.numbers("camera_matrix", 9, 9);
  if (k[1] != 0 || k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1)
    throw file.error("camera_matrix", "expected the camera_matrix as fx, 0, cx, 0, fy, cy, 0, 0, 1");
  set_intrinsics(file, "camera_matrix", {k[0], k[4], k[2], k[5]}, camera);
  read_distortion(file, camera);
  return camera;
}

Camera vins_lens(const YamlFile& file) {
  const std::string model = lower_case(file.text("model_type"));
  if (model != "pinhole" && model != "kannala_brandt") {
    throw file.error("model_type", "expected the model_type PINHOLE or KANNALA_BRANDT, found " +
                                       quoted_excerpt(file.text("model_type")));
  }
  Camera camera = sized_by_two_keys(file);
  const YamlFile k = file.section("projection_parameters");
  const bool is_pinhole = model == "pinhole";
  const std::string key = is_pinhole ? "distortion_parameters" : "projection_parameters";
  const YamlFile d = file.section(key);
  if (is_pinhole) {
    set_intrinsics(file, "projection_parameters",
                   {k.number("fx"), k.number("fy"), k.number("cx"), k.number("cy")}, camera);
    camera.distortion = {d.number("k1"), d.number("k2"), d.number("p1"), d.number("p2"),
                         d.has("k3") ? d.number("k3") : 0};
  } else {
    set_intrinsics(file, key, {k.number("mu"), k.number("mv"), k.number("u0"), k.number("v0")}, camera);
    camera.lens = LensModel::kEquidistant;
    camera.distortion = {d.number("k2"), d.number("k3"), d.number("k4"), d.number("k5")};
  }
  check_distortion(file, key, camera);
  return camera;
}

}  // namespace

std::optional<Camera> read_lens(const YamlFile& file) {
  if (file.has("camera_matrix")) return ros_lens(file);
  if (file.has("model_type") || file.has("projection_parameters")) return vins_lens(file);
  if (file.has("intrinsics") || file.has("resolution")) return kalibr_or_euroc_lens(file);
  return std::nullopt;
}

}  // namespace nadir::pipeline
