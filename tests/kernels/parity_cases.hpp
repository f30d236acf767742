#pragma once

#include <array>

#include "kernels/parity.hpp"

namespace nadir::kernels::parity {

inline constexpr ParityCase kSmall{{43, 41}, 1, 5};
/// Odd sizes, odd and even bins, padded rows, and a width that takes two blocks of the gain kernel.
inline constexpr std::array kCases{kSmall, ParityCase{{151, 50}, 1, 0}, ParityCase{{131, 107}, 2, 3},
                                   ParityCase{{155, 128}, 3, 1}, ParityCase{{203, 167}, 4, 13}};

}  // namespace nadir::kernels::parity
