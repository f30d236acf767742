#include "bench/sitl/flight.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace nadir::bench {
namespace {

using namespace std::chrono_literals;

constexpr double kFrameSeconds = 1.0 / 30;
/// s. The programs are let rest this often, which is as often as the IMU is sent.
constexpr double kRestSeconds = 0.004;
constexpr Time kBoot = 1000s;  // on the companion's clock

}  // namespace

Flight::Flight(std::unique_ptr<Autopilot> autopilot, const Conditions& conditions,
               const Companion::Setup& setup, std::function<void(const std::string&)> on_text)
    : autopilot_(std::move(autopilot)),
      manners_(autopilot_->manners()),
      on_text_([this, tell = std::move(on_text)](const std::string& text) {
        tell(fmt::format("{:6.1f} s {:5.2f} m  {}", time(), height(), text));
      }),
      payload_(conditions),
      vehicle_(payload_.landed_vehicle()),
      station_(manners_, on_text_),
      companion_(setup, payload_),
      use_(setup.use) {}

void Flight::begin(const std::string& name) {
  on_text_("== " + name);
  legs_.push_back({{name, time(), vehicle_.state()}});
}

void Flight::step() {
  const Quadcopter::State& state = vehicle_.state();
  ++steps_;
  vehicle_.step(throttles_, manners_.step);
  way_.path += state.velocity.norm() * manners_.step;
  const Time now = kBoot + from_seconds(time());
  companion_.pass_to(now);
  throttles_ = autopilot_->exchange(time(), state, payload_);
  if (steps_ % std::lround(kRestSeconds / manners_.step) == 0) {
    await_rest(std::array{manners_.waits_for_physics ? 0 : autopilot_->process(), companion_.process()});
    score_autopilot();
    companion_.listen(state, legs_.back().score);
  }
  if (is_booting_ || steps_ % std::lround(kFrameSeconds / manners_.step) != 0) return;
  companion_.expose(now, state, is_covered_);
  if (service_ != nullptr) service_->require_running();
}

void Flight::score_autopilot() {
  ScoredLeg& leg = legs_.back();
  leg.score.add_truth(time(), vehicle_.state());
  leg.failsafes -= station_.failsafes();
  station_.step(time());
  leg.failsafes += station_.failsafes();
  for (const mavlink_local_position_ned_t& position : station_.take_positions()) {
    const double jump = reckoning_.add(position, vehicle_.state().position);
    if (station_.is_armed()) leg.jump = std::max(leg.jump, jump);
  }
  leg.reckoning = reckoning_.error();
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
    if (manners_.needs_origin && use_ != host::Use::kBesideGps) station_.set_origin();
    Child& preflight = companion_.run("preflight");
    until("the end of the preflight", 30, [&] { return preflight.exit_status().has_value(); });
    return preflight.exit_status() == 0;
  });
  service_ = &companion_.run("serve");
  wait(5);
  // PX4 needs it only to return, and must have a position by then.
  if (!manners_.needs_origin && use_ == host::Use::kAlone) station_.set_origin();
}

void Flight::arm() {
  begin("arm");
  change_mode(manners_.position_mode);
  until("arming", 60, [&] {
    station_.ask_to_arm();
    wait(2);
    return station_.is_armed();
  });
  home_ = vehicle_.state().position;
  reckoning_.set_home();
}

void Flight::take_off(double height) {
  begin("take off");
  until("the climb", 30 + height, [&] {
    station_.hold_sticks({0, 0, this->height() > 3 && height - this->height() > 3 ? 1 : 0.4});
    return this->height() > height;
  });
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
  legs_.back().is_blind = true;
  change_mode(manners_.altitude_mode);
  is_covered_ = true;
  wait(seconds);
  is_covered_ = false;
  begin("uncovered");
  legs_.back().follows_blindness = true;
  wait(5);
}

void Flight::cruise(double speed, double seconds) {
  begin("cruise");
  const Quadcopter::State& state = vehicle_.state();
  for (const double end = time() + seconds; time() < end; step()) {
    stick_ = std::clamp(stick_ + 0.03 * manners_.step * (speed - state.velocity.head<2>().norm()), 0.0, 1.0);
    station_.hold_sticks({stick_, 0, 0});
  }
}

void Flight::brake() {
  begin("brake");
  stick_ = 0;
  station_.hold_sticks(Vector3::Zero());
  until("the halt", 30, [&] { return vehicle_.state().velocity.norm() < 0.3; });
}

void Flight::set_gps(bool has_fix) {
  if (use_ != host::Use::kBesideGps) throw std::runtime_error("there is no GPS without the use beside-gps");
  on_text_(has_fix ? "[GPS is back]" : "[GPS is lost]");
  autopilot_->set_gps(has_fix, station_);
}

void Flight::blind(double seconds) {
  begin("blind");
  legs_.back().is_blind = is_covered_ = true;
  wait(seconds);
  is_covered_ = false;
  await_return();
}

void Flight::restart(double seconds) {
  begin("down");
  legs_.back().is_blind = true;
  service_ = nullptr;
  companion_.kill();
  wait(seconds);
  service_ = &companion_.run("serve");
  await_return();
}

void Flight::await_return() {
  begin("returning");
  legs_.back().is_blind = true;
  until("the estimate's return", 30, [&] {
    way_.reckoning = reckoning_.error();
    return !std::isnan(legs_.back().score.rms_error());
  });
  begin("returned");
  legs_.back().is_blind = true;  // a new estimate may be withheld again until it has settled
  wait(5);
}

void Flight::return_home() {
  begin("return");
  stick_ = 0;
  station_.hold_sticks(Vector3::Zero());
  change_mode(manners_.return_mode);
  until("the touchdown", 400, [&] { return vehicle_.state().touches_ground; });
  way_.miss = (vehicle_.state().position - home_).head<2>().norm();
  homecoming_ = way_;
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
