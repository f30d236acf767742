#pragma once

#include <span>

#include "observers/geometry.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::host {

/// A PLY file that is written as the points come, in constant memory.
class PointCloud {
 public:
  /// Throws InputError unless `path` can be a regular file: the count is filled in at the end.
  explicit PointCloud(const std::filesystem::path& path);

  void add(std::span<const Vector3> points);
  void commit();

 private:
  pipeline::OutputFile file_;
  std::size_t count_ = 0;
};

}  // namespace nadir::host
