#include "pipeline/live/iio/iio_device.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <cerrno>
#include <fstream>
#include <map>
#include <sstream>

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr int kBufferedRecords = 512;

void write_attribute(const fs::path& path, std::string_view value) {
  std::ofstream file(path);
  if (!(file << value << std::flush))
    throw std::system_error(errno, std::generic_category(),
                            fmt::format("cannot write {} to {}", value, path.string()));
}

std::optional<double> read_number(const fs::path& path) {
  double value = 0;
  return std::istringstream(read_attribute(path)) >> value ? std::optional(value) : std::nullopt;
}

std::size_t aligned(std::size_t place, std::size_t size) { return (place + size - 1) / size * size; }

/// The values in an `_available` attribute, each as it is spelled. None for a range in brackets.
std::map<double, std::string> values_in(const std::string& offered) {
  std::map<double, std::string> values;
  std::istringstream words(offered);
  for (std::string word; !offered.starts_with('[') && words >> word;) {
    if (double value = 0; std::istringstream(word) >> value) values[value] = word;
  }
  return values;
}

std::string rate_among(const std::string& offered, int wanted) {
  const std::map<double, std::string> rates = values_in(offered);
  if (rates.empty()) return std::to_string(wanted);
  const auto enough = rates.lower_bound(wanted);
  return enough != rates.end() ? enough->second : rates.rbegin()->second;
}

}  // namespace

std::string read_attribute(const fs::path& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

IioDevice::IioDevice(const IioRoots& roots, const std::string& node, int rate_hz)
    : folder_(roots.sysfs / node),
      buffer_(folder_ / (fs::exists(folder_ / "buffer0") ? "buffer0" : "buffer")),
      // The node opens for one reader only, so a device that is in use is left as it is.
      node_(open((roots.nodes / node).c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
  if (node_.get() < 0) throw std::system_error(errno, std::generic_category(), (roots.nodes / node).string());
  if (!fs::exists(buffer_))
    throw std::runtime_error(folder_.string() + " has no buffer, so its driver cannot stream");
  write_attribute(buffer_ / "enable", "0");
  // Drivers that stamp with a counter of their own may lack this, or ignore it.
  if (fs::exists(folder_ / "current_timestamp_clock"))
    write_attribute(folder_ / "current_timestamp_clock", "monotonic\n");
  choose_rate(rate_hz);
  choose_ranges();
  choose_trigger(roots, node);
  choose_channels();
  write_attribute(buffer_ / "length", std::to_string(kBufferedRecords));
  if (fs::exists(buffer_ / "watermark")) write_attribute(buffer_ / "watermark", "1");
  write_attribute(buffer_ / "enable", "1");
}

IioDevice::~IioDevice() { std::ofstream(buffer_ / "enable") << "0"; }

void IioDevice::choose_rate(int rate_hz) const {
  for (const std::string prefix : {"", "in_accel_", "in_anglvel_"}) {
    const fs::path rate = folder_ / (prefix + "sampling_frequency");
    if (!fs::exists(rate)) continue;
    std::string offered = read_attribute(rate.string() + "_available");
    if (offered.empty()) offered = read_attribute(folder_ / "sampling_frequency_available");
    write_attribute(rate, rate_among(offered, rate_hz));
  }
}

void IioDevice::choose_ranges() const {
  // Drivers start at the narrowest, which clips in flight. The widest still resolves the sensor's noise.
  for (const std::string sensor : {"in_accel", "in_anglvel"}) {
    const std::map<double, std::string> scales =
        values_in(read_attribute(folder_ / (sensor + "_scale_available")));
    for (const char* scale : {"_scale", "_x_scale", "_y_scale", "_z_scale"}) {
      if (!scales.empty() && fs::exists(folder_ / (sensor + scale)))
        write_attribute(folder_ / (sensor + scale), scales.rbegin()->second);
    }
  }
}

void IioDevice::choose_trigger(const IioRoots& roots, const std::string& node) const {
  const fs::path current = folder_ / "trigger/current_trigger";
  if (!fs::exists(current) || !read_attribute(current).empty()) return;
  // A driver names its data-ready trigger after the device. One with a FIFO of its own needs none.
  const std::string own =
      read_attribute(folder_ / "name") + "-dev" + node.substr(std::string_view("iio:device").size());
  for (const fs::directory_entry& entry : fs::directory_iterator(roots.sysfs)) {
    if (read_attribute(entry.path() / "name") == own) write_attribute(current, own);
  }
}

void IioDevice::choose_channels() {
  const fs::path elements = buffer_.filename() == "buffer0" ? buffer_ : folder_ / "scan_elements";
  for (const fs::directory_entry& entry : fs::directory_iterator(elements)) {
    if (entry.path().string().ends_with("_en")) write_attribute(entry.path(), "0");
  }
  std::map<double, IioChannel*> by_index;
  const auto enable = [&](const std::string& name, IioChannel& channel) {
    const std::optional<double> index = read_number(elements / (name + "_index"));
    if (!index) throw std::runtime_error(fmt::format("{} has no channel {}", folder_.string(), name));
    channel = IioChannel::of_type(read_attribute(elements / (name + "_type")));
    write_attribute(elements / (name + "_en"), "1");
    by_index[*index] = &channel;
  };
  const auto enable_sensor = [&](const std::string& kind, std::optional<Sensor>& sensor) {
    if (!fs::exists(elements / (kind + "_x_en"))) return;
    char letter = 'x';
    for (Axis& axis : sensor.emplace()) {
      const std::string name = kind + '_' + letter++;
      const auto own_or_shared = [&](const std::string& suffix) {
        const std::optional<double> own = read_number(folder_ / (name + suffix));
        return own ? own : read_number(folder_ / (kind + suffix));
      };
      enable(name, axis.channel);
      const std::optional<double> scale = own_or_shared("_scale");
      if (!scale) throw std::runtime_error(fmt::format("{} has no scale for {}", folder_.string(), name));
      axis.scale = *scale;
      axis.offset = own_or_shared("_offset").value_or(0);
    }
  };
  enable_sensor("in_anglvel", gyroscope_);
  enable_sensor("in_accel", accelerometer_);
  enable("in_timestamp", stamp_);

  std::size_t largest = 1;
  for (const auto& [index, channel] : by_index) {
    channel->place = aligned(record_size_, channel->bytes);
    record_size_ = channel->place + channel->bytes;
    largest = std::max<std::size_t>(largest, channel->bytes);
  }
  record_size_ = aligned(record_size_, largest);
}

void IioDevice::read(const std::function<void(const Reading&)>& on_reading) {
  std::array<std::uint8_t, 4096> bytes{};
  const ssize_t count = ::read(node_.get(), bytes.data(), bytes.size() / record_size_ * record_size_);
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
  if (count <= 0)
    throw std::system_error(count == 0 ? ENODEV : errno, std::generic_category(), folder_.string());
  for (auto rest = std::span(bytes).first(count); rest.size() >= record_size_;
       rest = rest.subspan(record_size_)) {
    const auto measure = [&](const std::optional<Sensor>& sensor) -> std::optional<Vector3> {
      if (!sensor) return std::nullopt;
      return Vector3::NullaryExpr([&](Eigen::Index i) {
        const Axis& axis = (*sensor)[i];
        return (static_cast<double>(axis.channel.read(rest)) + axis.offset) * axis.scale;
      });
    };
    on_reading({Time(stamp_.read(rest)), measure(gyroscope_), measure(accelerometer_)});
  }
}

}  // namespace nadir::pipeline
