#pragma once

#include "kernels/backend.hpp"

namespace nadir::test {

/// The CUDA back end's own kernels and launches, run by the harness of fiber_block.hpp.
std::unique_ptr<kernels::Backend> make_fiber_backend(const kernels::Layout& layout,
                                                     const kernels::Remap& remap);

}  // namespace nadir::test
