#pragma once

#include <array>

#include "kernels/parity.hpp"

namespace nadir::kernels::parity {

inline constexpr ParityCase kSmall{{43, 41}, 1, 5};
inline constexpr ParityCase kLargeTiles{{563, 331}, 1, 2};
/// Odd sizes, odd and even bins, and padded rows.
inline constexpr std::array kCases{kSmall, ParityCase{{151, 50}, 1, 0}, ParityCase{{131, 107}, 2, 3},
                                   ParityCase{{155, 128}, 3, 1}, ParityCase{{203, 167}, 4, 13}};

}  // namespace nadir::kernels::parity
