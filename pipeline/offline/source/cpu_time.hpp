#pragma once

#include <ctime>

#include "nadir/types.hpp"

namespace nadir::pipeline {

/// For how long the processor has worked for this process, or with CLOCK_THREAD_CPUTIME_ID for this thread.
inline Time cpu_time(clockid_t clock = CLOCK_PROCESS_CPUTIME_ID) {
  timespec time{};
  clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + Time(time.tv_nsec);
}

}  // namespace nadir::pipeline
