#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "observers/scene/sighting.hpp"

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
    Grain grain;
  };

  explicit ViewFit(int most_tiles);

  /// `pixel` is a pixel's size in normalised units. Nothing when too few tiles agree.
  std::optional<Result> fit(std::span<const Sighting> sightings, const View& predicted,
                            const ViewMatrix& covariance, double pixel);

  /// Of the last fit.
  [[nodiscard]] bool is_inlier(std::size_t sighting) const { return weights_[2 * sighting] > 0; }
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
  /// Each sighting has two equations, scaled to unit variance.
  void add_equations(const Sighting& sighting, const View& predicted);
  /// Takes an error in hand, for the two below.
  void move_by(const ViewVector& error);
  [[nodiscard]] double misfit(std::size_t sighting) const;
  /// Sets the weights, the information and the inliers, and returns the pull.
  ViewVector weigh(double gate, Result& result);
  /// Shares and medians are taken over every so many tiles.
  [[nodiscard]] std::size_t sample_stride() const;
  double cost(const ViewVector& error, const ViewMatrix& prior);
  /// `spread` is the prior's inverse.
  ViewVector search(const ViewVector& start, const ViewMatrix& prior, const ViewMatrix& spread);
  Result refine(const ViewVector& start, const ViewMatrix& prior);
  [[nodiscard]] Grain grain_of(std::span<const Sighting> sightings) const;
  void learn_scatter(const ViewVector& error);

  std::size_t count_ = 0;  // of the sightings
  // For each equation.
  std::vector<ViewVector> d_view_;
  std::vector<double> weights_;
  std::vector<double> residuals_;
  std::vector<double> moved_;  // by the error in hand
  std::vector<double> misfits_;
  double scatter_ = 1;
  bool watches_ = false;
  bool has_intruder_ = false;
  std::uint32_t draws_ = 1;
};

}  // namespace nadir::observers
