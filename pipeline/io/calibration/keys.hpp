#pragma once

// What the readers of the several tools' files share. Each fault is an InputError with the key's line.

#include <span>

#include "pipeline/io/calibration/calibration_parts.hpp"
#include "pipeline/io/calibration/lens_models.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {

template <int Size>
Matrix<Size> read_matrix(const YamlFile& file, const std::string& key) {
  constexpr auto kCount = static_cast<std::size_t>(Size) * Size;
  return Matrix<Size>(file.numbers(key, kCount, kCount).data()).transpose();
}

/// Those of them that it lacks are zero, but for the first `needed`.
std::vector<double> read_numbers(const YamlFile& file, std::initializer_list<const char*> keys,
                                 std::size_t needed, const std::string& prefix = "");

/// Each of these gives the lens what was read from `key`.
void set_size(const YamlFile& file, const std::string& key, const std::vector<double>& size,
              StatedLens& lens);
/// fu, fv, cu and cv.
void set_intrinsics(const YamlFile& file, const std::string& key, std::span<const double> intrinsics,
                    StatedLens& lens);
void set_camera_matrix(const YamlFile& file, const std::string& key, StatedLens& lens);
Camera checked_camera(const YamlFile& file, const std::string& key, const StatedLens& lens);

Eigen::Isometry3d checked_pose(const YamlFile& file, const std::string& key, const Matrix3& rotation,
                               const Vector3& translation);
Eigen::Isometry3d read_pose(const YamlFile& file, const std::string& key);

/// The densities, in ImuNoise's order. One of three axes counts with its mean.
ImuNoise read_densities(const YamlFile& file, const std::array<const char*, 4>& keys);
/// Nothing for one that changes nothing.
std::optional<ImuCorrection> checked_correction(const YamlFile& file, const std::string& key,
                                                const ImuCorrection& correction);
void read_time(const YamlFile& file, const std::string& key, double factor,
               std::optional<double> Timing::* part, Timing& timing);

/// The entry of `table` whose `name` is the key's value, in any letter case.
template <typename Entry, std::size_t Size>
const Entry& read_choice(const YamlFile& file, const std::string& key, const std::array<Entry, Size>& table) {
  std::string names;
  for (const Entry& entry : table) {
    if (lower_case(entry.name) == lower_case(file.text(key))) return entry;
    names.append(names.empty() ? "" : ", ").append(entry.name);
  }
  throw file.error(key, "expected the " + key + " " + names + "; found " + quoted_excerpt(file.text(key)));
}

// Each reads the lens, if the file has one in that tool's keys.
std::optional<Camera> kalibr_lens(const YamlFile& file, const FrameSize& frame_size);
std::optional<Camera> opencv_lens(const YamlFile& file, const FrameSize& frame_size);
std::optional<Camera> vins_lens(const YamlFile& file, const FrameSize& frame_size);

// These tools' files are of one piece.
CalibrationParts read_orb_slam(const YamlFile& file);
CalibrationParts read_basalt(const YamlFile& file);
CalibrationParts read_depthai(const YamlFile& file);
CalibrationParts read_okvis_or_svo(const YamlFile& file);
CalibrationParts read_gyroflow(const YamlFile& file);

}  // namespace nadir::pipeline
