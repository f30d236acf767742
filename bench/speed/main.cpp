// Nadir beside the usual ways of doing the same work, on the same frames.

#include <hwy/targets.h>

#include "bench/speed/compare.hpp"

namespace nadir::bench {

InstructionSets::InstructionSets(bool without_avx512) {
  if (without_avx512) hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() & ~(HWY_AVX2 - 1));
}

InstructionSets::~InstructionSets() { hwy::SetSupportedTargetsForTest(0); }

}  // namespace nadir::bench

int main(int argc, char** argv) {
  cv::setNumThreads(1);
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
