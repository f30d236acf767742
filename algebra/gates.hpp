#pragma once

namespace nadir {

// Squared Mahalanobis lengths, for a measurement of up to three numbers.
/// Beyond it a measurement is doubted.
inline constexpr float kThreeSigmas = 9;
/// Beyond it the model is.
inline constexpr float kFourSigmas = 16;

}  // namespace nadir
