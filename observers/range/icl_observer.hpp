#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "observers/geometry.hpp"

namespace nadir::observers {

/// The integral concurrent learning observer of Bell et al., for one point. Its anchor, the paper's key
/// frame, is the pose from which the point was first seen. It takes metric velocity and gives no scale.
class IclObserver {
 public:
  enum class Law : std::uint8_t {
    kBasic,
    kExtended,  ///< also follows the point's flow, so that it converges before it has learned
  };

  /// In the camera's present axes.
  struct Step {
    double seconds = 0;
    Vector3 bearing = Vector3::UnitZ();  ///< a unit vector
    Vector3 velocity = Vector3::Zero();  ///< the mean over the step, m/s
    Quaternion camera_from_anchor = Quaternion::Identity();
    Vector3 to_anchor = Vector3::Zero();  ///< of any length; only its direction is used
    /// The present axes from the last step's, as from a gyroscope.
    Quaternion turn = Quaternion::Identity();
  };

  /// The data selection's thresholds scale with `scene_range`, the scene's rough size in metres.
  IclObserver(Law law, const Vector3& bearing, double first_guess, double scene_range);

  void step(const Step& step);

  /// Whether the history stack has had enough excitation. It stays true.
  [[nodiscard]] bool has_learned() const;
  // Metres.
  [[nodiscard]] double range() const { return range_; }
  [[nodiscard]] double anchor_range() const { return anchor_range_; }
  [[nodiscard]] double distance_from_anchor() const { return travelled_; }

 private:
  /// A moment that later ones are compared with.
  struct Memory {
    double time = 0;
    Vector2 ratios = Vector2::UnitX();  // psi: the range and the anchor's distance, over the anchor's range
    Vector2 change = Vector2::Zero();   // the integral of eta: of those two lengths, m
  };

  [[nodiscard]] std::optional<Vector2> ratios_at(const Step& step) const;
  void record(const Vector2& ratios);

  Law law_;
  double scene_range_;
  Vector3 anchor_bearing_;
  double range_;
  double anchor_range_;
  double travelled_ = 0;

  // The last step's.
  Vector3 last_bearing_;
  Vector3 last_to_anchor_ = Vector3::Zero();
  Memory now_;
  std::array<Memory, 4> memories_{};  // oldest first; they begin as the anchor itself
  // The history stack is needed only as these two sums.
  double stack_information_ = 0;
  double stack_pull_ = 0;
};

}  // namespace nadir::observers
