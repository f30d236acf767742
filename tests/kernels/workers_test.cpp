#include "parallel/workers.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>

namespace nadir::parallel {
namespace {

RC_GTEST_PROP(Workers, RunEachItemOnceAndNeverShareAWorkersScratch, ()) {
  const auto any = [](int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high)); };
  Workers workers(any(1, 6));
  std::vector<std::atomic<int>> busy(workers.count());
  std::atomic<int> clashes = 0;
  for (int loop = 0; loop < 20; ++loop) {
    std::vector<int> visits(any(0, 3000));
    workers.for_chunks(static_cast<int>(visits.size()), any(1, 300), [&](Chunk chunk) {
      clashes += busy[chunk.worker]++;
      for (int i = chunk.first; i < chunk.end; ++i) ++visits[i];
      std::this_thread::yield();
      --busy[chunk.worker];
    });
    RC_ASSERT(std::ranges::count(visits, 1) == std::ssize(visits));
  }
  RC_ASSERT(clashes.load() == 0);
}

TEST(Workers, AHelperTakesPart) {
  Workers workers(2);
  std::atomic<int> arrived = 0;
  // Neither chunk ends before the other has begun.
  workers.for_chunks(2, 1, [&](Chunk) {
    for (++arrived; arrived < 2;) std::this_thread::yield();
  });
  EXPECT_EQ(arrived, 2);
}

}  // namespace
}  // namespace nadir::parallel
