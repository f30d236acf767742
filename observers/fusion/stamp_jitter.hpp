#pragma once

#include "observers/ring.hpp"

namespace nadir::observers {

/// How far frames' stamps stray from a steady rate. The sensor's rate is steady, so the stamps are taken to
/// be wrong by that much.
class StampJitter {
 public:
  void add(double interval) { intervals_.push(interval); }

  /// Of the last stamp, s. One that stands out as late is unsure by that much.
  [[nodiscard]] double sigma() const;

 private:
  static constexpr double kOutlier = 6;  // sigmas
  static constexpr std::size_t kFewest = 5;
  static constexpr std::size_t kMost = 48;

  Ring<double> intervals_{kMost};
};

}  // namespace nadir::observers
