#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "observers/aids/factors.hpp"
#include "observers/filter/unscaled_filter.hpp"

namespace nadir::observers {

/// The metric estimator: a filter that gives each frame's estimate, and a window of its last 4 to 8 s.
///
/// What is older than the window has been marginalised. The rest is solved again whenever what it was
/// linearised about or weighed with has turned out wrong: the scale, the IMU's noise or a suspect. Such a
/// *pass* is spread over several frames, and takes the filter's place when it has caught up.
class Smoother {
 public:
  Smoother() : nodes_(kMostNodes) {}

  void begin(const UnscaledFilter& unscaled, const MetricPrior& prior);
  void drop() { filter_.reset(); }
  [[nodiscard]] const std::optional<Filter>& filter() const { return filter_; }
  [[nodiscard]] std::optional<Filter>& filter() { return filter_; }

  // A frame's factors, in their order. They need a filter, and a prediction that fails drops it.
  void predict(const ImuHistory& imu, Time stamp, const ProcessNoise& noise);
  /// `plane_variance` is for ground that was flown over unseen; see Filter::doubt_plane.
  Filter::Correction correct(const ViewMeasurement& measurement, double inflation, double plane_variance);
  void renew_keyframe(const Handover& handover);
  void correct(const RangeFactor& range);
  void correct(const HeightFactor& height);

  [[nodiscard]] bool is_passing() const { return pass_.has_value(); }
  /// Ends the frame. Returns true when a pass has taken the filter's place. Its heading is then another.
  bool relinearise(const UnscaledFilter& unscaled, const ImuHistory& imu, bool has_scale);

 private:
  static constexpr std::size_t kMostNodes = 160;

  /// The errors of frames that follow each other are alike, so the last of a few stands for them all.
  struct Node {
    Time stamp{};
    ProcessNoise noise;
    double weight = 0;  // of the view
    double plane_variance = 0;
    double innovation = 0;  // the filter's
    std::optional<ViewMeasurement> view;
    std::optional<Handover> handover;
    std::optional<RangeFactor> range;
    std::optional<HeightFactor> height;
  };
  /// All that came before node `first`. Until the scale is known, that is the unscaled filter and a prior.
  struct Origin {
    std::size_t first = 0;
    Filter filter;
    MetricPrior prior;
    Quaternion path_from_camera;
    double distance = 0;  // see UnscaledFilter
  };

  Node& node(std::size_t index) { return nodes_[index % kMostNodes]; }
  Node& last() { return node(count_ - 1); }
  void slide(const UnscaledFilter& unscaled);
  [[nodiscard]] bool is_pass_due();
  void begin_pass(const Origin& origin, const UnscaledFilter& unscaled);
  bool advance_pass(Filter& pass, const ImuHistory& imu);

  std::optional<Filter> filter_;
  std::vector<Node> nodes_;
  std::size_t count_ = 0;
  Time opened_{};  // the last node
  std::optional<Origin> older_;
  std::optional<Origin> newer_;

  std::optional<Filter> pass_;
  std::size_t passed_ = 0;  // nodes
  // Of those nodes.
  double pass_cost_ = 0;
  double filter_cost_ = 0;
  // What the last pass began with.
  double scale_sigma_ = 0;
  double noise_density_ = 0;
  int distrust_ = 0;
};

}  // namespace nadir::observers
