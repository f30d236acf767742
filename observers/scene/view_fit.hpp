#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "observers/scene/sighting.hpp"
#include "parallel/workers.hpp"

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

  explicit ViewFit(int most_tiles, parallel::Workers& workers = parallel::Workers::alone());

  /// `pixel` is a pixel's size in normalised units. Nothing when too few tiles agree.
  std::optional<Result> fit(std::span<const Sighting> sightings, const View& predicted,
                            const ViewMatrix& covariance, double pixel);

  /// Of the last fit.
  [[nodiscard]] bool is_inlier(std::size_t sighting) const { return weights_[sighting] > 0; }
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
  /// A sighting's two equations, scaled to unit variance.
  struct Equations {
    Matrix<kViewSize, 2> d_view;
    Vector2 residual;

    [[nodiscard]] double misfit(const ViewVector& error) const;
  };

  struct Sums {
    ViewMatrix information = ViewMatrix::Zero();  // the upper triangle
    ViewVector pull = ViewVector::Zero();
    int inliers = 0;
  };

  Sums weigh(parallel::Chunk chunk, const ViewVector& error, double gate);
  /// Shares and medians are taken over every so many tiles.
  [[nodiscard]] std::size_t sample_stride() const;
  [[nodiscard]] double cost(const ViewVector& error, const ViewMatrix& prior) const;
  ViewVector search(const ViewVector& start, const ViewMatrix& prior);
  Result refine(const ViewVector& start, const ViewMatrix& prior);
  [[nodiscard]] Grain grain_of(std::span<const Sighting> sightings) const;
  void learn_scatter(const ViewVector& error);

  parallel::Workers* workers_;
  std::vector<Equations> store_;
  std::span<Equations> equations_;  // those in use
  std::vector<double> weights_;
  std::vector<Sums> partials_;
  std::vector<double> misfits_;
  double scatter_ = 1;
  bool watches_ = false;
  bool has_intruder_ = false;
  std::uint32_t draws_ = 1;
};

}  // namespace nadir::observers
