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
constexpr int kGpsPeriod = 100;

/// What any vehicle would have been given before Nadir came aboard.
constexpr std::array kAirframe{"MPC_THR_HOVER=0.55", "SIM_BAT_MIN_PCT=90"};

std::vector<std::string> variables_for(host::Use use) {
  std::vector<std::string> variables{"PX4_SYS_AUTOSTART=10016"};  // a quadcopter with external physics
  for (const char* assignment : kAirframe) variables.push_back(fmt::format("PX4_PARAM_{}", assignment));
  if (use != host::Use::kBesideGps) variables.emplace_back("PX4_PARAM_SYS_HAS_GPS=0");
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
               variables_for(use)),
        has_gps_(use == host::Use::kBesideGps) {}

  [[nodiscard]] Manners manners() const override {
    return {kStep, 250, 3, 2, 16, false, 4 | 5 << 8, false};  // Position, Altitude and Return
  }
  [[nodiscard]] int process() const override { return child_.id(); }
  void set_gps(bool has_fix, Station& /*station*/) override { has_fix_ = has_fix; }

  Throttles exchange(double time, const Quadcopter::State& state, Payload& payload) override {
    const ImuSample sample = payload.imu(state, kStep);
    mean_.rate += sample.rate / kImuPeriod;
    mean_.specific_force += sample.specific_force / kImuPeriod;
    if (++steps_ % kImuPeriod == 0) send_sensors(time, state, payload);
    if (has_gps_ && steps_ % kGpsPeriod == 0) send_fix(time, state);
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

  /// Each is sent a period late, as a receiver's are.
  void send_fix(double time, const Quadcopter::State& state) {
    constexpr double kMetresPerDegree = 111'195;  // on PX4's sphere
    constexpr std::uint16_t kAccuracy = 50;       // cm
    const auto rounded = [](double value) { return static_cast<std::int32_t>(std::lround(value)); };
    const Vector3 place = state.position + random_.normal_vector(0.05);
    const auto velocity = Eigen::Matrix<std::int16_t, 3, 1>(
        (100 * (state.velocity + random_.normal_vector(0.03))).cast<std::int16_t>());
    const mavlink_hil_gps_t fix{
        .time_usec = static_cast<std::uint64_t>(std::llround(1e6 * time)),
        .lat = rounded(1e7 * (kHomeLatitude + place.x() / kMetresPerDegree)),
        .lon = rounded(1e7 *
                       (kHomeLongitude + place.y() / kMetresPerDegree / std::cos(kHomeLatitude * kDegree))),
        .alt = rounded(1e3 * (kHomeAltitude - place.z())),
        .eph = static_cast<std::uint16_t>(has_fix_ ? kAccuracy : 10'000),
        .epv = kAccuracy,
        .vel = static_cast<std::uint16_t>(100 * state.velocity.head<2>().norm()),
        .vn = velocity.x(),
        .ve = velocity.y(),
        .vd = velocity.z(),
        .cog = UINT16_MAX,
        .fix_type = static_cast<std::uint8_t>(has_fix_ ? GPS_FIX_TYPE_3D_FIX : GPS_FIX_TYPE_NO_FIX),
        .satellites_visible = static_cast<std::uint8_t>(has_fix_ ? 12 : 0)};
    if (const auto earlier = std::exchange(fix_, fix))
      channel_.send(mavlink_msg_hil_gps_encode_status, *earlier);
  }

  Channel channel_{Socket::tcp(kPhysicsPort), 1, MAV_COMP_ID_PERIPHERAL};
  Child child_;
  bool has_gps_;
  bool has_fix_ = true;
  std::optional<mavlink_hil_gps_t> fix_;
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
