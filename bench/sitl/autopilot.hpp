#pragma once

#include <filesystem>
#include <memory>

#include "bench/loop/payload.hpp"
#include "bench/sitl/socket.hpp"
#include "host/preflight/parameters.hpp"

namespace nadir::bench {

class Station;

// PX4's defaults, which ArduPilot is given too.
inline constexpr int kStationPort = 14550;
inline constexpr int kCompanionPort = 14540;

// Where the flights are.
inline constexpr double kHomeLatitude = 47.4;  // degrees
inline constexpr double kHomeLongitude = 8.5;
inline constexpr double kHomeAltitude = 400;  // m

/// An autopilot's unmodified simulator, which takes its physics from us. It has GPS only for the use
/// `beside-gps`.
class Autopilot {
 public:
  /// How it is flown.
  struct Manners {
    double step = 0;   ///< of the physics, s
    int imu_rate = 0;  ///< to ask for, Hz
    // As MAV_CMD_DO_SET_MODE takes them. Shifted, they are the heartbeat's.
    unsigned position_mode = 0;
    unsigned altitude_mode = 0;
    unsigned mode_shift = 0;
    bool needs_origin = false;       ///< before it fuses anything
    unsigned return_mode = 0;        ///< with any sub-mode in the second byte
    bool waits_for_physics = false;  ///< `exchange` returns only once it has done the step's work
  };

  Autopilot() = default;
  Autopilot(const Autopilot&) = delete;
  Autopilot(Autopilot&&) = delete;
  Autopilot& operator=(const Autopilot&) = delete;
  Autopilot& operator=(Autopilot&&) = delete;
  virtual ~Autopilot() = default;

  [[nodiscard]] virtual Manners manners() const = 0;
  [[nodiscard]] virtual int process() const = 0;
  /// It may take the station to tell the simulator.
  virtual void set_gps(bool has_fix, Station& station) = 0;
  /// Gives it the sensors after one step, which ended at `time` seconds. Throws std::runtime_error if it has
  /// stopped.
  virtual Throttles exchange(double time, const Quadcopter::State& state, Payload& payload) = 0;
};

// These start `binary` in `folder`, with the manual's parameters for the use.
std::unique_ptr<Autopilot> start_ardupilot(const std::filesystem::path& binary,
                                           const std::filesystem::path& folder, host::Use use);
std::unique_ptr<Autopilot> start_px4(const std::filesystem::path& binary, const std::filesystem::path& folder,
                                     host::Use use);

}  // namespace nadir::bench
