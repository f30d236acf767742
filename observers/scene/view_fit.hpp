#pragma once

#include <optional>

#include "observers/scene/view_search.hpp"

namespace nadir::observers {

/// Finds the view that most tiles agree on: a consensus under the predicted covariance, then reweighted
/// least squares. The information and the pull are the tiles' alone, so a filter does not count its
/// prediction twice.
class ViewFit {
 public:
  struct Result {
    ViewVector error;  ///< of the predicted view
    ViewMatrix information;
    ViewVector pull = ViewVector::Zero();  ///< see ViewMeasurement
    int inliers = 0;
    double brightness_ratio = 1;  ///< the inliers' mean
    Grain grain;
  };

  explicit ViewFit(int tile_count) : search_(tile_count), tile_count_(tile_count) {}

  /// `pixel` is a pixel's size in normalised units. Nothing when too few tiles agree.
  std::optional<Result> fit(algebra::TileEquations& tiles, const ViewMatrix& covariance, double pixel);

  /// Whether something moves through the view: tiles that agreed with the prediction were outvoted by others
  /// that were far from it. Until most agree with it again, no view far from the prediction is taken.
  [[nodiscard]] bool has_intruder() const { return has_intruder_; }
  /// Only a prediction that knows the acceleration can tell the ground from what moves over it.
  void watch_for_intruders(bool watches) {
    watches_ = watches;
    has_intruder_ = has_intruder_ && watches;
  }
  /// The learned factor on the sightings' covariances.
  [[nodiscard]] double scatter() const { return scatter_; }

 private:
  struct Refined {
    ViewVector error;
    ViewMatrix information;
    algebra::Tally tally;
  };

  static Refined refine(algebra::TileEquations& tiles, const ViewVector& start, const ViewMatrix& prior);
  void learn_scatter(const algebra::Tally& tally);

  ViewSearch search_;
  int tile_count_;
  double scatter_ = 1;
  bool watches_ = false;
  bool has_intruder_ = false;
};

}  // namespace nadir::observers
