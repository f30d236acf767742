#pragma once

#include <optional>
#include <vector>

#include "nadir/samples.hpp"

namespace nadir::pipeline {

/// Recognises a camera that delivers its last image again, which would otherwise pass for a vehicle at
/// rest. A few rows of each image are enough to tell.
class FrozenFrames {
 public:
  /// Whether it is the last one to the bit, which a live sensor's noise never is, or still the one that is
  /// held.
  bool repeats(GreyView probe);

  /// The last image was found to be the one before it again, under the noise of a link or an encoder. Later
  /// ones repeat it for as long as they differ from it by no more.
  void hold();
  void release() { held_noise_.reset(); }

  /// Whether the last probe had one value all over, as in utter darkness.
  [[nodiscard]] bool is_blank() const;

 private:
  std::vector<std::uint8_t> rows_;
  std::vector<std::uint8_t> before_;  // the probe before those, or the one that is held
  std::optional<double> held_noise_;  // a mean squared difference
};

}  // namespace nadir::pipeline
