#pragma once

#include <thread>

#include "nadir/estimator.hpp"
#include "pipeline/estimator/rig_warnings.hpp"
#include "pipeline/live/display.hpp"
#include "pipeline/live/inbox.hpp"
#include "pipeline/live/recorder.hpp"

namespace nadir::pipeline {

/// The estimator's thread: it takes from the inbox, and gives to the outlook, the display and the recorder.
class LiveEstimator {
 public:
  /// The last two may be null.
  struct Neighbours {
    Telemetry* telemetry;
    Inbox* inbox;
    Outlook* outlook;
    Display* display;
    Recorder* recorder;
  };

  /// Throws InputError like Estimator. A first frame of an impossible size fails the thread with one.
  LiveEstimator(Calibration calibration, const Settings& settings, const Neighbours& neighbours,
                const std::optional<Checkpoint>& earlier = std::nullopt);

  [[nodiscard]] const std::string& backend_name() const { return backend_name_; }
  /// Any thread may ask.
  [[nodiscard]] std::optional<Checkpoint> checkpoint() const { return checkpoint_.get(); }
  [[nodiscard]] bool is_on_device() const { return backend_name_.starts_with("cuda"); }

 private:
  void run(const std::stop_token& stop);
  /// Makes sure that the estimator is one for frames of this size.
  bool adapt_to(GreyView frame);
  [[nodiscard]] Calibration sized(int width, int height) const;
  [[nodiscard]] Estimator make_estimator(const Calibration& calibration) const;
  void feed_samples();
  Estimate add_frame(const LiveFrame& frame);
  void estimate(const LiveFrame& frame);

  Calibration calibration_;
  Settings settings_;
  Neighbours to_;
  std::optional<Checkpoint> earlier_;
  Latest<std::optional<Checkpoint>> checkpoint_;
  Calibration in_use_;
  Estimator estimator_;
  RigWarnings rig_warnings_;
  std::string backend_name_;
  bool has_begun_ = false;
  bool has_imu_ = false;  // since then
  Time last_stamp_{};
  Samples samples_;

  std::jthread thread_;
};

}  // namespace nadir::pipeline
