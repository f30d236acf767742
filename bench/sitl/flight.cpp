#include "bench/sitl/flight.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "pipeline/live/clock.hpp"

namespace nadir::bench {
namespace {

using namespace std::chrono_literals;

constexpr double kFrameSeconds = 1.0 / 30;

}  // namespace

Flight::Flight(std::unique_ptr<Autopilot> autopilot, const Conditions& conditions, Companion::Setup setup,
               std::function<void(const std::string&)> on_text)
    : autopilot_(std::move(autopilot)),
      manners_(autopilot_->manners()),
      on_text_([this, tell = std::move(on_text)](const std::string& text) {
        tell(fmt::format("{:6.1f} s {:5.2f} m  {}", time(), height(), text));
      }),
      payload_(conditions),
      vehicle_(payload_.landed_vehicle()),
      station_(manners_, on_text_),
      companion_(std::move(setup), payload_) {}

void Flight::begin(const std::string& name) {
  on_text_("== " + name);
  legs_.push_back({{name, time(), vehicle_.state()}});
}

void Flight::step() {
  const Quadcopter::State& state = vehicle_.state();
  ++steps_;
  vehicle_.step(throttles_, manners_.step);
  // Once the service runs, lost time is made up, so that the autopilot's clock keeps to the computer's.
  const Time late = pipeline::monotonic_now() - start_ - from_seconds(time());
  if (is_booting_ && late > 0ms) start_ += late;
  if (!is_booting_ && late > 2s) throw std::runtime_error("this computer cannot keep up with real time");
  const Time now = start_ + from_seconds(time());
  std::this_thread::sleep_until(pipeline::as_time_point(now));
  throttles_ = autopilot_->exchange(time(), state, payload_);

  ScoredLeg& leg = legs_.back();
  leg.score.add_truth(time(), state);
  leg.failsafes -= station_.failsafes();
  station_.step(time());
  leg.failsafes += station_.failsafes();
  companion_.listen(state, leg.score);
  if (is_booting_ || steps_ % std::lround(kFrameSeconds / manners_.step) != 0) return;
  companion_.expose(now, state, is_covered_);
  if (service_ != nullptr) service_->require_running();
}

void Flight::wait(double seconds) {
  for (const double end = time() + seconds; time() < end;) step();
}

void Flight::until(const std::string& goal, double patience, const std::function<bool()>& is_done) {
  for (const double end = time() + patience; !is_done(); step()) {
    if (time() > end)
      throw std::runtime_error(fmt::format("{} has not happened within {:g} s", goal, patience));
  }
}

void Flight::change_mode(unsigned mode) {
  until("the change of mode", 30, [&] {
    station_.ask_for_mode(mode);
    wait(1.1);
    return station_.is_in_mode();
  });
}

void Flight::prepare() {
  begin("boot");
  until("the autopilot's first heartbeat", 60, [&] { return station_.hears_autopilot(); });
  wait(10);
  is_booting_ = false;
  begin("preflight");
  until("a preflight without a fault (see preflight.log)", 90, [&] {
    if (manners_.needs_origin) station_.set_origin();
    Child& preflight = companion_.run("preflight");
    until("the end of the preflight", 30, [&] { return preflight.exit_status().has_value(); });
    return preflight.exit_status() == 0;
  });
  service_ = &companion_.run("serve");
  wait(5);
}

void Flight::arm() {
  begin("arm");
  change_mode(manners_.position_mode);
  until("arming", 60, [&] {
    station_.ask_to_arm();
    wait(2);
    return station_.is_armed();
  });
}

void Flight::take_off(double height) {
  begin("take off");
  station_.hold_sticks({0, 0, 0.4});
  until("the climb", 30, [&] { return this->height() > height; });
  station_.hold_sticks(Vector3::Zero());
  wait(3);
}

void Flight::hover(const std::string& name, double seconds) {
  begin(name);
  wait(seconds);
}

void Flight::fly_square(double side) {
  constexpr double kStick = 0.4;
  begin("square");
  const Quadcopter::State& state = vehicle_.state();
  for (const Vector3& direction :
       {Vector3(1, 0, 0), Vector3(0, 1, 0), Vector3(-1, 0, 0), Vector3(0, -1, 0)}) {
    const Vector3 corner = state.position;
    const Vector3 course = state.world_from_body * direction;
    station_.hold_sticks(kStick * direction);
    until("a side of the square", 30, [&] { return course.dot(state.position - corner) > side; });
    station_.hold_sticks(Vector3::Zero());
    wait(3);
  }
}

void Flight::cover_lens(double seconds) {
  begin("covered");
  change_mode(manners_.altitude_mode);
  is_covered_ = true;
  wait(seconds);
  is_covered_ = false;
}

void Flight::land() {
  constexpr double kSinkRate = 0.5;  // m/s
  begin("land");
  const Quadcopter::State& state = vehicle_.state();
  double stick = 0;
  until("the touchdown", 60, [&] {
    stick = std::clamp(stick + 0.5 * manners_.step * (state.velocity.z() - kSinkRate), -1.0, 0.0);
    station_.hold_sticks({0, 0, stick});
    return state.touches_ground;
  });
  station_.hold_sticks(-Vector3::UnitZ());
  until("disarming", 30, [&] { return !station_.is_armed(); });
}

}  // namespace nadir::bench
