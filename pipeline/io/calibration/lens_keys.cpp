// The lens, as Kalibr, OpenCV and VINS spell it.

#include <fmt/core.h>

#include <algorithm>

#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/io/calibration/keys.hpp"

namespace nadir::pipeline {
namespace {

using Model = StatedLens::Model;

struct Spelling {
  std::string_view name;
  Model model = Model::kOpenCv;
  std::size_t least = 0;  // parameters
  std::size_t most = 0;
};

constexpr auto kDistortions = std::to_array<Spelling>({{"radtan", Model::kOpenCv, 4, 14},
                                                       {"radial-tangential", Model::kOpenCv, 4, 14},
                                                       {"plumb_bob", Model::kOpenCv, 4, 14},
                                                       {"rational_polynomial", Model::kOpenCv, 8, 14},
                                                       {"equidistant", Model::kEquidistant, 4, 4},
                                                       {"equi", Model::kEquidistant, 4, 4},
                                                       {"fisheye", Model::kEquidistant, 4, 4},
                                                       {"fov", Model::kFieldOfView, 1, 1},
                                                       {"none"}});
/// Their parameters come before the four of a pinhole.
constexpr auto kKalibrCameras = std::to_array<Spelling>({{"pinhole"},
                                                         {"omni", Model::kUnified, 1},
                                                         {"ds", Model::kDoubleSphere, 2},
                                                         {"eucm", Model::kExtendedUnified, 2}});
constexpr auto kVinsCameras =
    std::to_array<Spelling>({{"PINHOLE"}, {"KANNALA_BRANDT", Model::kEquidistant}, {"MEI", Model::kUnified}});

std::vector<double> read_coefficients(const YamlFile& file, const std::string& key,
                                      const Spelling& distortion) {
  constexpr std::size_t kLongest = 14;
  if (distortion.most == 0) return {};
  std::vector<double> values = file.numbers(key, distortion.least, kLongest);
  // Some drivers pad every model's list with zeros.
  while (values.size() > distortion.most && values.back() == 0) values.pop_back();
  return values.size() > distortion.most ? file.numbers(key, distortion.least, distortion.most) : values;
}

/// camera_info describes the whole sensor, and which part of it the images show. Binning is a resize, which
/// the frames' size tells.
Camera cropped(const YamlFile& file, Camera camera) {
  if (file.has("roi") && file.section("roi").number("width") > 0) {
    const std::vector<double> roi =
        read_numbers(file.section("roi"), {"width", "height", "x_offset", "y_offset"}, 4);
    StatedLens part;
    set_size(file, "roi", {roi[0], roi[1]}, part);
    camera = {part.width,  part.height,      camera.focal, camera.centre - Vector2(roi[2], roi[3]),
              camera.lens, camera.distortion};
  }
  file.at_key("roi", [&] { validate(camera); });
  return camera;
}

}  // namespace

std::optional<Camera> kalibr_lens(const YamlFile& file, const FrameSize& /*frame_size*/) {
  if (!file.has("intrinsics") && !file.has("resolution")) return std::nullopt;
  const Spelling& camera =
      file.has("camera_model") ? read_choice(file, "camera_model", kKalibrCameras) : kKalibrCameras[0];
  StatedLens lens;
  set_size(file, "resolution", file.numbers("resolution", 2, 2), lens);
  const std::vector<double> intrinsics = file.numbers("intrinsics", camera.least + 4, camera.least + 4);
  set_intrinsics(file, "intrinsics", std::span(intrinsics).last(4), lens);
  const Spelling& distortion = read_choice(file, "distortion_model", kDistortions);
  const std::string key = file.has("distortion_coeffs") ? "distortion_coeffs" : "distortion_coefficients";
  const bool is_pinhole = camera.least == 0;
  if (!is_pinhole && distortion.most > 0 &&
      (camera.model != Model::kUnified || distortion.model != Model::kOpenCv))
    throw file.error("distortion_model",
                     fmt::format("the camera_model {} does not go with the distortion_model {}", camera.name,
                                 distortion.name));
  lens.model = is_pinhole ? distortion.model : camera.model;
  lens.parameters = {intrinsics.begin(), intrinsics.end() - 4};
  std::ranges::copy(read_coefficients(file, key, distortion), std::back_inserter(lens.parameters));
  return checked_camera(file, file.has(key) ? key : "intrinsics", lens);
}

std::optional<Camera> opencv_lens(const YamlFile& file, const FrameSize& frame_size) {
  const std::string matrix = file.first_of({"camera_matrix", "cameraMatrix", "K", "mtx"});
  if (matrix.empty()) return std::nullopt;
  StatedLens lens;
  const std::string width = file.first_of({"image_width", "width"});
  if (const std::string size = file.first_of({"image_size", "imageSize", "cameraResolution"});
      !size.empty()) {
    set_size(file, size, file.numbers(size, 2, 2), lens);
  } else if (!width.empty() || !frame_size) {
    const std::string prefix = width == "width" ? "" : "image_";
    set_size(file, width, read_numbers(file, {"width", "height"}, 2, prefix), lens);
  } else {
    const Eigen::Array2d frame = frame_size().cast<double>();
    const std::vector<double> k = file.numbers(matrix, 9, 9);
    if (((Eigen::Array2d(k[2], k[5]) / frame - 0.5).abs() > 0.08).any())
      throw file.error(matrix, fmt::format("it states no size, and its principal point is not near the "
                                           "middle of the frames' {}x{}; add image_width and image_height",
                                           frame.x(), frame.y()));
    set_size(file, matrix, {frame.x(), frame.y()}, lens);
  }
  set_camera_matrix(file, matrix, lens);

  const bool is_fisheye = file.has("fisheye_model") && file.text("fisheye_model") != "0" &&
                          lower_case(file.text("fisheye_model")) != "false";
  Spelling distortion = is_fisheye ? Spelling{"fisheye", Model::kEquidistant, 4, 4} : kDistortions[0];
  if (file.has("distortion_model")) distortion = read_choice(file, "distortion_model", kDistortions);
  std::string key =
      file.first_of({"distortion_coefficients", "dist_coeff", "dist_coeffs", "distCoeffs", "D", "dist"});
  if (key.empty()) key = "distortion_coefficients";
  lens.model = distortion.model;
  lens.parameters = read_coefficients(file, key, distortion);
  return cropped(file, checked_camera(file, key, lens));
}

std::optional<Camera> vins_lens(const YamlFile& file, const FrameSize& /*frame_size*/) {
  if (!file.has("model_type") && !file.has("projection_parameters")) return std::nullopt;
  StatedLens lens{read_choice(file, "model_type", kVinsCameras).model};
  set_size(file, "image_width", read_numbers(file, {"image_width", "image_height"}, 2), lens);
  const std::string key = "projection_parameters";
  const YamlFile projection = file.section(key);
  if (lens.model == Model::kEquidistant) {
    set_intrinsics(file, key, read_numbers(projection, {"mu", "mv", "u0", "v0"}, 4), lens);
    lens.parameters = read_numbers(projection, {"k2", "k3", "k4", "k5"}, 4);
    return checked_camera(file, key, lens);
  }
  lens.parameters = read_numbers(file.section("distortion_parameters"), {"k1", "k2", "p1", "p2", "k3"}, 4);
  if (lens.model == Model::kUnified) {
    set_intrinsics(file, key, read_numbers(projection, {"gamma1", "gamma2", "u0", "v0"}, 4), lens);
    lens.parameters.insert(lens.parameters.begin(), file.section("mirror_parameters").number("xi"));
  } else {
    set_intrinsics(file, key, read_numbers(projection, {"fx", "fy", "cx", "cy"}, 4), lens);
  }
  return checked_camera(file, "distortion_parameters", lens);
}

}  // namespace nadir::pipeline
