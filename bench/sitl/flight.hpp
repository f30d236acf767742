#pragma once

#include "bench/sitl/companion.hpp"
#include "bench/sitl/station.hpp"

namespace nadir::bench {

/// A vehicle with a real autopilot and the real service, flown in real time by a pilot who judges by eye.
/// Each manoeuvre throws std::runtime_error if it cannot be flown.
class Flight {
 public:
  struct ScoredLeg {
    LegScore score;
    int failsafes = 0;
  };

  Flight(std::unique_ptr<Autopilot> autopilot, const Conditions& conditions, Companion::Setup setup,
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

  [[nodiscard]] const std::vector<ScoredLeg>& legs() const { return legs_; }

 private:
  void begin(const std::string& name);
  void step();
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
  Child* service_ = nullptr;
  std::vector<ScoredLeg> legs_;
  Throttles throttles_{};
  Time start_{};  // the monotonic clock at the simulation's zero
  std::int64_t steps_ = 0;
  bool is_booting_ = true;
  bool is_covered_ = false;
};

}  // namespace nadir::bench
