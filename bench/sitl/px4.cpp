// PX4's simulator, over its MAVLink simulator link.

#include <fmt/core.h>

#include <cmath>

#include "bench/sitl/autopilot.hpp"
#include "bench/sitl/child.hpp"

namespace nadir::bench {
namespace {

constexpr int kPhysicsPort = 4560;
constexpr double kStep = 0.001;  // s
// In steps.
constexpr int kImuPeriod = 4;
constexpr int kSlowPeriod = 20;

/// What any vehicle would have been given before Nadir came aboard, and no GPS.
constexpr std::array kAirframe{"SYS_HAS_GPS=0", "MPC_THR_HOVER=0.55", "SIM_BAT_MIN_PCT=90"};

std::vector<std::string> variables_for(host::Use use) {
  std::vector<std::string> variables{"PX4_SYS_AUTOSTART=10016"};  // a quadcopter with external physics
  for (const char* assignment : kAirframe) variables.push_back(fmt::format("PX4_PARAM_{}", assignment));
  for (const host::Parameter& parameter : parameters_for(host::Firmware::kPx4, use))
    variables.push_back(fmt::format("PX4_PARAM_{}={:g}", parameter.name, parameter.value));
  return variables;
}

std::filesystem::path scripts_of(const std::filesystem::path& binary) {
  std::filesystem::path scripts = binary.parent_path().parent_path() / "etc";
  if (!is_directory(scripts / "init.d-posix"))
    throw InputError(
        fmt::format("{} has no init.d-posix; expected bin/px4 within PX4's build folder", scripts.string()));
  return scripts;
}

class Px4 final : public Autopilot {
 public:
  Px4(const std::filesystem::path& binary, const std::filesystem::path& folder, host::Use use)
      : child_({binary, "-d", "-w", folder, scripts_of(binary)}, folder / "autopilot.log",
               variables_for(use)) {}

  [[nodiscard]] Manners manners() const override {
    return {kStep, 250, 3, 2, 16, false};
  }  // Position and Altitude

  Throttles exchange(double time, const Quadcopter::State& state, Payload& payload) override {
    const ImuSample sample = payload.imu(state, kStep);
    mean_.rate += sample.rate / kImuPeriod;
    mean_.specific_force += sample.specific_force / kImuPeriod;
    if (++steps_ % kImuPeriod == 0) send_sensors(time, state, payload);
    channel_.poll([&](const mavlink_message_t& message) {
      if (message.msgid != MAVLINK_MSG_ID_HIL_ACTUATOR_CONTROLS) return;
      const auto outputs = host::mavlink::decoded(mavlink_msg_hil_actuator_controls_decode, message);
      const bool is_armed = (outputs.mode & MAV_MODE_FLAG_SAFETY_ARMED) != 0;
      for (std::size_t i = 0; i < throttles_.size(); ++i) throttles_[i] = is_armed ? outputs.controls[i] : 0;
    });
    return throttles_;
  }

 private:
  void send_sensors(double time, const Quadcopter::State& state, Payload& payload) {
    constexpr unsigned kInertialFields = 0x3F;
    constexpr unsigned kAllFields = 0x1BFF;  // but the airspeed
    const bool is_slow_due = steps_ % kSlowPeriod == 0;
    if (is_slow_due) child_.require_running();
    const Eigen::Vector3f force = mean_.specific_force.cast<float>();
    const Eigen::Vector3f rate = mean_.rate.cast<float>();
    mean_ = {};
    // Its checks take a noiseless sensor for a stuck one.
    const Vector3 field =
        state.world_from_body.conjugate() * Vector3(0.215, 0, 0.427) + random_.normal_vector(0.002);  // gauss
    const Eigen::Vector3f gauss = field.cast<float>();
    const double height =
        kHomeAltitude + (is_slow_due ? payload.pressure_height(state, kSlowPeriod * kStep) : 0);
    channel_.send(
        mavlink_msg_hil_sensor_encode_status,
        {static_cast<std::uint64_t>(std::llround(1e6 * time)), force.x(), force.y(), force.z(), rate.x(),
         rate.y(), rate.z(), gauss.x(), gauss.y(), gauss.z(), static_cast<float>(pressure_at(height) / 100),
         0, static_cast<float>(height), 20, is_slow_due ? kAllFields : kInertialFields});
  }

  Channel channel_{Socket::tcp(kPhysicsPort), 1, MAV_COMP_ID_PERIPHERAL};
  Child child_;
  pipeline::Random random_{1, 14};
  ImuSample mean_;
  Throttles throttles_{};
  int steps_ = 0;
};

}  // namespace

std::unique_ptr<Autopilot> start_px4(const std::filesystem::path& binary, const std::filesystem::path& folder,
                                     host::Use use) {
  return std::make_unique<Px4>(binary, folder, use);
}

}  // namespace nadir::bench
