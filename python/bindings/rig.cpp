// Calibrations, to and from the fields of the Python class.

#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/io/calibration/calibration_files.hpp"
#include "pipeline/io/calibration/lens_models.hpp"
#include "python/bindings/parts.hpp"

namespace nadir::python {
namespace {

constexpr std::array kDensities{std::pair{"gyroscope_noise_density", &ImuNoise::gyroscope},
                                std::pair{"gyroscope_random_walk", &ImuNoise::gyroscope_walk},
                                std::pair{"accelerometer_noise_density", &ImuNoise::accelerometer},
                                std::pair{"accelerometer_random_walk", &ImuNoise::accelerometer_walk}};
constexpr std::array kGains{std::pair{"rate_from_read", &ImuCorrection::rate_from_read},
                            std::pair{"force_from_read", &ImuCorrection::force_from_read},
                            std::pair{"rate_per_force", &ImuCorrection::rate_per_force}};

template <int Size>
using Rows = std::array<std::array<double, Size>, Size>;

template <int Size>
Matrix<Size> matrix_in(const nb::object& field) {
  const auto rows = nb::cast<Rows<Size>>(field);
  return Matrix<Size>::NullaryExpr([&](Eigen::Index y, Eigen::Index x) { return rows.at(y).at(x); });
}

template <int Size>
Rows<Size> rows_of(const Matrix<Size>& matrix) {
  Rows<Size> rows{};
  for (int y = 0; y < Size; ++y) {
    for (int x = 0; x < Size; ++x) rows.at(y).at(x) = matrix(y, x);
  }
  return rows;
}

Camera camera_in(const nb::object& fields) {
  using Model = pipeline::StatedLens::Model;
  const auto [width, height] = nb::cast<std::array<int, 2>>(fields.attr("resolution"));
  const Matrix3 k = matrix_in<3>(fields.attr("camera_matrix"));
  if (k(0, 1) != 0 || k(1, 0) != 0 || k(2, 0) != 0 || k(2, 1) != 0 || k(2, 2) != 1)
    throw InputError("expected the camera_matrix as fx, 0, cx, 0, fy, cy, 0, 0, 1");
  const Camera pinhole{width, height, {k(0, 0), k(1, 1)}, {k(0, 2), k(1, 2)}};
  validate(pinhole);
  const bool is_fisheye = nb::cast<std::string>(fields.attr("distortion_model")) == "equidistant";
  return pipeline::camera_for({is_fisheye ? Model::kEquidistant : Model::kOpenCv, width, height,
                               pinhole.focal, pinhole.centre,
                               nb::cast<std::vector<double>>(fields.attr("distortion"))});
}

Mount mount_in(const nb::object& fields) {
  const Matrix<4> pose = matrix_in<4>(fields.attr("body_from_camera"));
  const Matrix3 rotation = pose.topLeftCorner<3, 3>();
  if (!pose.row(3).isApprox(Eigen::RowVector4d::UnitW()))
    throw InputError("expected body_from_camera row by row, ending in 0, 0, 0, 1");
  if (!rotation.isUnitary(0.02) || !(rotation.determinant() > 0))
    throw InputError("expected a rotation in body_from_camera, but it stretches or mirrors");
  // One from a file is exact already, and must stay the program's to the bit.
  return pipeline::mount_of(rotation.isUnitary(1e-12) ? Eigen::Isometry3d(pose) : pipeline::rigid(pose));
}

Calibration rig_in(const nb::object& fields) {
  Calibration calibration{camera_in(fields), mount_in(fields)};
  for (const auto& [name, density] : kDensities) {
    if (!fields.attr(name).is_none()) calibration.imu.*density = nb::cast<double>(fields.attr(name));
  }
  calibration.timing = {nb::cast<std::optional<double>>(fields.attr("time_offset")),
                        nb::cast<std::optional<double>>(fields.attr("readout"))};
  if (!fields.attr("mask").is_none())
    calibration.mask = GreyImage::copy_of(view_of(nb::cast<Pixels>(fields.attr("mask"))));
  ImuCorrection correction;
  for (const auto& [name, gains] : kGains) {
    if (!fields.attr(name).is_none()) correction.*gains = matrix_in<3>(fields.attr(name));
  }
  validate(correction);
  if (!correction.is_within(0)) calibration.imu_correction = correction;
  validate(calibration.mount);
  validate(calibration.imu);
  validate(calibration.timing);
  return calibration;
}

nb::dict lens_fields(const Camera& camera) {
  const bool is_fisheye = camera.lens == LensModel::kEquidistant;
  nb::dict fields;
  fields["resolution"] = nb::make_tuple(camera.width, camera.height);
  fields["camera_matrix"] = Rows<3>{
      {{camera.focal.x(), 0, camera.centre.x()}, {0, camera.focal.y(), camera.centre.y()}, {0, 0, 1}}};
  fields["distortion_model"] = is_fisheye ? "equidistant" : "radtan";
  fields["distortion"] =
      std::vector(camera.distortion.begin(), camera.distortion.end() - (is_fisheye ? 1 : 0));
  return fields;
}

nb::dict fields_in_files(const std::vector<std::filesystem::path>& files) {
  const pipeline::CalibrationParts parts = pipeline::gather_calibration({files});
  const Calibration calibration = pipeline::complete_calibration(parts);
  nb::dict fields = lens_fields(calibration.camera);
  fields["body_from_camera"] = rows_of<4>(parts.body_from_camera->matrix());
  fields["time_offset"] = calibration.timing.offset;
  fields["readout"] = calibration.timing.readout;
  for (const auto& [name, density] : kDensities) fields[name] = calibration.imu.*density;
  if (parts.correction) {
    for (const auto& [name, gains] : kGains) fields[name] = rows_of<3>(*parts.correction.*gains);
  }
  return fields;
}

}  // namespace

void bind_rig(nb::module_& core) {
  nb::class_<Calibration>(core, "Rig").def("resized_lens", [](const Calibration& rig, int width, int height) {
    return lens_fields(rig.camera.resized(width, height));
  });
  core.def("make_rig", rig_in);
  core.def("read_calibration", fields_in_files);
}

}  // namespace nadir::python
