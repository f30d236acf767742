#pragma once

#include <functional>

#include "kernels/backend.hpp"

namespace nadir::kernels {

/// Works on `first` until that throws std::runtime_error, and from then on on what `make_second` gives. That
/// one has seen none of the earlier frames, so it finds no tile until it is given a keyframe.
std::unique_ptr<Backend> make_fail_safe_backend(std::unique_ptr<Backend> first,
                                                std::function<std::unique_ptr<Backend>()> make_second);

}  // namespace nadir::kernels
