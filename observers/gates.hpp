#pragma once

namespace nadir::observers {

// Squared Mahalanobis lengths, for a measurement of up to three numbers.
/// Beyond it a measurement is doubted.
inline constexpr double kThreeSigmas = 9;
/// Beyond it the model is.
inline constexpr double kFourSigmas = 16;

}  // namespace nadir::observers
