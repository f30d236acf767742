#pragma once

#include <array>

#include "observers/geometry.hpp"
#include "pipeline/offline/simulator/random.hpp"

namespace nadir::bench {

/// From 0 to 1: front right, rear left, front left and rear right, as both autopilots number a quadcopter's.
using Throttles = std::array<double, 4>;

/// A 450 mm quadcopter as a rigid body, with lagging rotors, drag, gusts and four sprung feet. The world is
/// north, east, down with the ground at zero, and the body is forward, right, down.
class Quadcopter {
 public:
  static constexpr double kFullThrust = 6.3;  ///< of one rotor, m/s^2
  static constexpr double kArm = 0.11;        ///< from the centre to a rotor or a foot, along x and y, m
  static constexpr double kInertia = 0.012;   ///< over the mass, about x and y, m^2; twice that about z
  static constexpr double kTorquePerThrust = 0.02;  ///< m
  /// Each rotor's side along x and y, and the sense of its torque about z.
  static constexpr std::array<std::array<double, 3>, 4> kRotors{
      {{1, 1, 1}, {-1, -1, 1}, {1, -1, -1}, {-1, 1, -1}}};

  struct State {
    Vector3 position;
    Vector3 velocity = Vector3::Zero();
    Quaternion world_from_body;
    Vector3 rate = Vector3::Zero();  ///< body axes
    Vector3 specific_force;          ///< body axes
    double thrust = 0;               ///< over the weight
    bool touches_ground = true;
  };

  /// It stands with its centre `height` metres up. `wind` is the mean, m/s.
  Quadcopter(double height, double wind, std::uint32_t seed);

  /// `seconds` must be about a millisecond, for the feet's sake.
  void step(const Throttles& throttles, double seconds);
  void set_wind(double wind) { wind_ = wind; }
  [[nodiscard]] const State& state() const { return state_; }

  /// The throttle at which a rotor gives that thrust, m/s^2.
  static double throttle_for(double thrust);

 private:
  /// The ground's push on a foot, in the world, m/s^2.
  Vector3 push_on(std::size_t foot, const Vector3& in_body);

  double leg_;  // m
  double wind_;
  pipeline::Random random_;
  State state_;
  Throttles spins_{};
  std::array<Vector3, 4> footholds_;
  Vector3 gust_ = Vector3::Zero();  // over the mean wind
};

}  // namespace nadir::bench
