#include "host/output/point_cloud.hpp"

#include <fmt/core.h>

#include "nadir/types.hpp"

namespace nadir::host {
namespace {

/// Its length does not depend on the count.
std::string ply_header(std::size_t count) {
  constexpr std::size_t kMostDigits = 20;
  const std::string digits = std::to_string(count);
  return fmt::format(
      "ply\nformat ascii 1.0\ncomment metres, z up{:{}}\nelement vertex {}\n"
      "property float x\nproperty float y\nproperty float z\nend_header\n",
      ".", kMostDigits + 1 - digits.size(), digits);
}

std::filesystem::path regular(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored) || std::filesystem::equivalent(path, "/dev/stdout", ignored))
    throw InputError(path.string() + ": expected a regular file for the points");
  return path;
}

}  // namespace

PointCloud::PointCloud(const std::filesystem::path& path) : file_(regular(path)) {
  file_.write(ply_header(0));
}

void PointCloud::add(std::span<const Vector3> points) {
  for (const Vector3& point : points)
    file_.write(fmt::format("{:.4f} {:.4f} {:.4f}\n", point.x(), point.y(), point.z()));
  count_ += points.size();
}

void PointCloud::commit() {
  file_.rewind();
  file_.write(ply_header(count_));
  file_.commit();
}

}  // namespace nadir::host
