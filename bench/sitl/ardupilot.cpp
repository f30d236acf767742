// ArduCopter's simulator, over its JSON physics link.

#include <fmt/core.h>

#include <cstring>

#include "bench/sitl/autopilot.hpp"
#include "bench/sitl/child.hpp"
#include "bench/sitl/station.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::bench {
namespace {

constexpr int kPhysicsPort = 9002;
/// s. Three to each of its control loops; it cuts a step down to whole microseconds.
constexpr double kStep = 833.001e-6;

/// What any vehicle would have been given before Nadir came aboard.
constexpr auto kAirframe =
    "FRAME_CLASS 1\nFRAME_TYPE 1\nMOT_THST_HOVER 0.39\nATC_RAT_YAW_P 0.3\nATC_RAT_YAW_I 0.03\n"
    "COMPASS_OFS_X 5\nCOMPASS_OFS_Y 13\nCOMPASS_OFS_Z -18\nINS_ACCOFFS_X 0.001\nINS_ACCSCAL_X 1.001\n"
    "INS_ACC2OFFS_X 0.001\nINS_ACC2SCAL_X 1.001\nSIM_BARO_RND 0.1\nFLTMODE_CH 0\nTERRAIN_ENABLE 0\n"
    "SERIAL2_PROTOCOL 2\nSERIAL2_BAUD 921\nRTL_ALT 0\n";

std::vector<std::string> command_for(const std::filesystem::path& binary, const std::filesystem::path& folder,
                                     host::Use use) {
  std::string parameters = kAirframe;
  if (use != host::Use::kBesideGps) parameters += "GPS1_TYPE 0\nSIM_GPS1_ENABLE 0\n";
  for (const host::Parameter& parameter : parameters_for(host::Firmware::kArduPilot, use))
    parameters += fmt::format("{} {:g}\n", parameter.name, parameter.value);
  pipeline::write_file(folder / "boot.parm", parameters);
  const auto link = [](int port) { return fmt::format("udpclient:127.0.0.1:{}", port); };
  // With a speed-up it never waits of its own accord, and we set the pace.
  return {binary,
          "--model",
          "JSON:127.0.0.1",
          "--speedup",
          "20",
          "--wipe",
          "--defaults",
          "boot.parm",
          "--home",
          fmt::format("{},{},{},0", kHomeLatitude, kHomeLongitude, kHomeAltitude),
          "--serial0",
          link(kStationPort),
          "--serial1",
          "none",
          "--serial2",
          link(kCompanionPort)};
}

std::string json_of(const Vector3& vector) {
  return fmt::format("[{:.6f},{:.6f},{:.6f}]", vector.x(), vector.y(), vector.z());
}

class ArduPilot final : public Autopilot {
 public:
  ArduPilot(const std::filesystem::path& binary, const std::filesystem::path& folder, host::Use use)
      : child_(command_for(binary, folder, use), folder / "autopilot.log") {}

  [[nodiscard]] Manners manners() const override {
    return {kStep, 200, 5, 2, 0, true, 6, true};  // Loiter, AltHold and RTL
  }
  [[nodiscard]] int process() const override { return child_.id(); }
  void set_gps(bool has_fix, Station& station) override {
    station.set_parameter("SIM_GPS1_ENABLE", has_fix ? 1 : 0);
  }

  Throttles exchange(double time, const Quadcopter::State& state, Payload& payload) override {
    const ImuSample imu = payload.imu(state, kStep);
    const Quaternion& attitude = state.world_from_body;
    const std::string text = fmt::format(
        "\n{{\"timestamp\":{:.9f},\"imu\":{{\"gyro\":{},\"accel_body\":{}}},\"position\":{},\"velocity\":{},"
        "\"quaternion\":[{:.7f},{:.7f},{:.7f},{:.7f}]}}\n",
        time, json_of(imu.rate), json_of(imu.specific_force), json_of(state.position),
        json_of(state.velocity), attitude.w(), attitude.x(), attitude.y(), attitude.z());
    socket_.send(text.data(), text.size());
    return await_throttles();
  }

 private:
  Throttles await_throttles() {
    constexpr std::size_t kHeader = 8;
    std::array<std::uint16_t, 4> pulses{};  // us
    for (int seconds = 0; seconds < 30; ++seconds) {
      const Socket::Bytes packet = socket_.receive(1000);
      if (packet.size() < kHeader + sizeof(pulses)) {
        child_.require_running();
        continue;
      }
      std::memcpy(pulses.data(), &packet[kHeader], sizeof(pulses));
      Throttles throttles{};
      // Its default range, from MOT_SPIN_MIN to MOT_SPIN_MAX.
      for (std::size_t i = 0; i < pulses.size(); ++i) throttles[i] = (pulses[i] - 1150) / 800.0;
      return throttles;
    }
    throw std::runtime_error("the program asks for no physics; expected ArduCopter's simulator");
  }

  Socket socket_ = Socket::udp(kPhysicsPort);
  Child child_;
};

}  // namespace

std::unique_ptr<Autopilot> start_ardupilot(const std::filesystem::path& binary,
                                           const std::filesystem::path& folder, host::Use use) {
  return std::make_unique<ArduPilot>(binary, folder, use);
}

}  // namespace nadir::bench
