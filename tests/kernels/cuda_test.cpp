// The CUDA back end against the reference, on a device if there is one. tests/gpu runs it without.

#include <gtest/gtest.h>

#include "tests/kernels/parity_cases.hpp"

namespace nadir::kernels::parity {
namespace {

TEST(CudaOnDevice, MatchesTheReference) {
  if (const std::string obstacle = cuda_obstacle(); !obstacle.empty()) GTEST_SKIP() << obstacle;
  for (const ParityCase& sizes : kCases)
    EXPECT_EQ(difference_from_reference(make_cuda_backend, sizes), "") << "width " << sizes.input.width;
}

}  // namespace
}  // namespace nadir::kernels::parity
