#include "pipeline/live/iio/iio_imu.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <list>
#include <map>

#include "pipeline/live/clock.hpp"
#include "pipeline/live/remote_clock.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestSilence = 1s;
constexpr Time kBeforeRetrying = 500ms;
/// From a device of its own, the accelerometer's last reading goes with the gyroscope's for this long.
constexpr Time kLongestHold = 50ms;

std::list<IioDevice> open_devices(const IioRoots& roots, const std::string& name, int rate_hz) {
  std::map<std::string, std::string> nodes;  // by name; of twins, the first
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(roots.sysfs, ignored)) {
    const std::string node = entry.path().filename();
    if (!node.starts_with("iio:device")) continue;
    std::string& known = nodes[read_attribute(entry.path() / "name")];
    if (known.empty() || node < known) known = node;
  }
  std::list<IioDevice> devices;
  std::vector<std::string> wanted{name, name + "_accel", name + "-accel", name + "_gyro", name + "-gyro"};
  // NVIDIA's driver leaves the chip out of its devices' names.
  if (name == "bmi088" && nodes.contains("gyroscope")) wanted = {"accelerometer", "gyroscope"};
  for (const std::string& one : wanted) {
    if (const auto found = nodes.find(one); found != nodes.end())
      devices.emplace_back(roots, found->second, rate_hz);
  }
  if (devices.empty()) {
    std::string names;
    for (const auto& [other, node] : nodes) names += (names.empty() ? "" : ", ") + other;
    throw std::runtime_error(
        fmt::format("there is no such device; this machine has {}", names.empty() ? "none" : names));
  }
  if (std::ranges::none_of(devices, &IioDevice::has_gyroscope) ||
      std::ranges::none_of(devices, &IioDevice::has_accelerometer))
    throw std::runtime_error("expected both an accelerometer and a gyroscope");
  return devices;
}

void stream(std::list<IioDevice> devices, Inbox& inbox, const std::stop_token& stop) {
  std::vector<pollfd> watched;
  for (const IioDevice& device : devices) watched.push_back({device.descriptor(), POLLIN, 0});
  IioDevice::Reading force;
  RemoteClock clock;
  Time deadline = monotonic_now() + kLongestSilence;
  const auto on_reading = [&](const IioDevice::Reading& reading) {
    if (reading.specific_force) force = reading;
    if (!reading.rate || !force.specific_force || reading.stamp > force.stamp + kLongestHold) return;
    if (const std::optional<Time> stamp = clock.to_local(reading.stamp, monotonic_now()))
      inbox.add_imu({*stamp, *reading.rate, *force.specific_force});
    deadline = monotonic_now() + kLongestSilence;
  };
  while (!stop.stop_requested()) {
    poll(watched.data(), watched.size(), 100);
    auto watch = watched.begin();
    for (IioDevice& device : devices) {
      if (watch++->revents != 0) device.read(on_reading);
    }
    if (monotonic_now() > deadline) throw std::runtime_error("no samples arrive; it may need a trigger");
  }
}

}  // namespace

std::jthread start_iio_imu(const std::string& name, int rate_hz, Inbox& inbox, Telemetry& telemetry,
                           const IioRoots& roots) {
  return telemetry.start_thread("iio", [=, &inbox, &telemetry](const std::stop_token& stop) {
    do {
      try {
        stream(open_devices(roots, name, rate_hz), inbox, stop);
      } catch (const std::runtime_error& error) {
        telemetry.counters.add(Counter::kLinkReopenings);
        telemetry.warn(fmt::format("reopening iio://{}: {}", name, error.what()));
      }
    } while (rest_for(kBeforeRetrying, stop));
  });
}

}  // namespace nadir::pipeline
