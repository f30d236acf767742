#pragma once

#include "bench/sitl/companion.hpp"
#include "bench/sitl/reckoning.hpp"
#include "bench/sitl/station.hpp"

namespace nadir::bench {

/// A vehicle with a real autopilot and the real service, flown on simulated time by a pilot who judges by
/// eye. Each manoeuvre throws std::runtime_error if it cannot be flown.
class Flight {
 public:
  struct ScoredLeg {
    LegScore score;
    int failsafes = 0;
    double jump = 0;        ///< the largest of the autopilot's position, m; see Reckoning
    double reckoning = 0;   ///< that position's error at the leg's end, m
    bool is_blind = false;  ///< Nadir could not see, or was not running
    bool follows_blindness = false;
  };

  Flight(std::unique_ptr<Autopilot> autopilot, const Conditions& conditions, const Companion::Setup& setup,
         std::function<void(const std::string&)> on_text);

  /// Starts the autopilot, runs `nadir preflight` until that passes, and then the service.
  void prepare();
  void arm();
  void take_off(double height);
  void hover(const std::string& name, double seconds);
  void fly_square(double side);
  /// In the mode that holds only the height, as a pilot would.
  void cover_lens(double seconds);
  void land();
  /// Straight ahead at that speed, which it leaves the sticks at.
  void cruise(double speed, double seconds);
  void brake();
  /// In the autopilot's own mode for that.
  void return_home();

  // These take no time, and leave the pilot's hands as they are.
  void set_gps(bool has_fix);
  void set_wind(double speed) { vehicle_.set_wind(speed); }
  /// These last so many seconds, and a few more in which the estimate should return.
  void blind(double seconds);
  void restart(double seconds);

  /// Where it has come down after return_home, and how far off it may be; m.
  struct Homecoming {
    double miss = 0;
    double path = 0;
    double reckoning = 0;  ///< the autopilot's own error when the estimate last returned
  };
  [[nodiscard]] const std::optional<Homecoming>& homecoming() const { return homecoming_; }

  [[nodiscard]] const std::vector<ScoredLeg>& legs() const { return legs_; }

 private:
  void begin(const std::string& name);
  void step();
  void score_autopilot();
  void await_return();
  void wait(double seconds);
  /// Asks `is_done` at each step.
  void until(const std::string& goal, double patience, const std::function<bool()>& is_done);
  void change_mode(unsigned mode);
  [[nodiscard]] double time() const { return static_cast<double>(steps_) * manners_.step; }
  [[nodiscard]] double height() const { return payload_.distance(vehicle_.state()); }

  std::unique_ptr<Autopilot> autopilot_;
  Autopilot::Manners manners_;
  std::function<void(const std::string&)> on_text_;
  Payload payload_;
  Quadcopter vehicle_;
  Station station_;
  Companion companion_;
  host::Use use_;
  Child* service_ = nullptr;
  Reckoning reckoning_;
  Homecoming way_;
  std::optional<Homecoming> homecoming_;
  Vector3 home_ = Vector3::Zero();
  double stick_ = 0;  // forward
  std::vector<ScoredLeg> legs_;
  Throttles throttles_{};
  std::int64_t steps_ = 0;
  bool is_booting_ = true;
  bool is_covered_ = false;
};

}  // namespace nadir::bench
