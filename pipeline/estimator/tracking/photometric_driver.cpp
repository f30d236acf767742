#include "pipeline/estimator/tracking/photometric_driver.hpp"

#include <algorithm>

#include "pipeline/estimator/camera/working_camera.hpp"

namespace nadir::pipeline {

void PhotometricDriver::correct(observers::PhotometricObserver& observer, kernels::Prediction prediction,
                                double gain, bool only_checks) {
  constexpr int kEnoughTiles = 64;
  const int turns = only_checks ? std::max(backend_->layout().grid.count() / kEnoughTiles, 1) : 1;
  if (only_checks) turn_ = (turn_ + 1) % turns;
  const kernels::GainProducts sums =
      backend_->gain_products({prediction,
                               row_by_row(observer.current_from_previous()),
                               static_cast<float>(gain),
                               {prediction == kernels::Prediction::kWarped, turns, turn_}});
  observer.correct({Matrix3(sums.products.data()).transpose(), Matrix<9>(sums.moments.data()),
                    sums.squared_error / std::max(sums.pixels, 1)});
}

}  // namespace nadir::pipeline
