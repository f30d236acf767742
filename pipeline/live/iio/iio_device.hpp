#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "observers/sensors.hpp"
#include "pipeline/live/descriptor.hpp"
#include "pipeline/live/iio/iio_channel.hpp"

namespace nadir::pipeline {

/// Where Linux shows its IIO devices.
struct IioRoots {
  std::filesystem::path sysfs = "/sys/bus/iio/devices";
  std::filesystem::path nodes = "/dev";
};

/// The first line of a sysfs file; empty if there is none.
std::string read_attribute(const std::filesystem::path& path);

/// An accelerometer, a gyroscope or both, streaming into its buffer while this lives. Every failure is a
/// std::runtime_error that names the file.
class IioDevice {
 public:
  struct Reading {
    Time stamp{};  ///< on the driver's clock, which may be any and may drift
    std::optional<Vector3> rate;
    std::optional<Vector3> specific_force;
  };

  /// `node` is such as "iio:device0". The device runs at its lowest rate that reaches `rate_hz`, and in its
  /// widest ranges.
  IioDevice(const IioRoots& roots, const std::string& node, int rate_hz);
  IioDevice(const IioDevice&) = delete;
  IioDevice(IioDevice&&) = delete;
  IioDevice& operator=(const IioDevice&) = delete;
  IioDevice& operator=(IioDevice&&) = delete;
  ~IioDevice();

  [[nodiscard]] bool has_gyroscope() const { return gyroscope_.has_value(); }
  [[nodiscard]] bool has_accelerometer() const { return accelerometer_.has_value(); }
  [[nodiscard]] int descriptor() const { return node_.get(); }
  /// Takes what is in the buffer, without waiting.
  void read(const std::function<void(const Reading&)>& on_reading);

 private:
  struct Axis {
    IioChannel channel;
    double offset = 0;
    double scale = 1;
  };
  using Sensor = std::array<Axis, 3>;

  void choose_rate(int rate_hz) const;
  void choose_ranges() const;
  void choose_trigger(const IioRoots& roots, const std::string& node) const;
  void choose_channels();

  std::filesystem::path folder_;
  std::filesystem::path buffer_;
  std::optional<Sensor> gyroscope_;
  std::optional<Sensor> accelerometer_;
  IioChannel stamp_;
  std::size_t record_size_ = 0;
  Descriptor node_;
};

}  // namespace nadir::pipeline
