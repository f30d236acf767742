#pragma once

#include "kernels/backend.hpp"
#include "observers/photometric/photometric_observer.hpp"

namespace nadir::pipeline {

/// Gets the sums that correct a photometric observer from the back end's last two frames.
class PhotometricDriver {
 public:
  explicit PhotometricDriver(kernels::Backend& backend) : backend_(&backend) {}

  /// The linear prediction is the published one, and takes the whole image as the paper does.
  /// `gain` is the previous frame's brightness over the current one's.
  /// One that `only_checks` the filter gets a few of the tiles in each frame, and all of them in turn.
  void correct(observers::PhotometricObserver& observer, kernels::Prediction prediction, double gain,
               bool only_checks);

 private:
  kernels::Backend* backend_;
  int turn_ = 0;
};

}  // namespace nadir::pipeline
