// Preloaded into the service, this replaces its monotonic clock with one that the test sets. See clock.py.

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <ctime>

namespace {

constexpr std::int64_t kSecond = 1'000'000'000;  // ns
/// While the clock stands just short of a deadline, shorter waits would keep a thread busy for good.
constexpr std::int64_t kShortestWait = 500'000;  // ns

template <typename Function>
Function* from_libc(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));  // NOLINT(*-reinterpret-cast)
}

// A sanitizer's allocator reads the clock, so reading it may neither allocate nor wait for a static's guard.

int read_real(clockid_t clock, timespec* time) {
  return static_cast<int>(syscall(SYS_clock_gettime, clock, time));
}

const std::atomic<std::int64_t>* map_clock() noexcept {
  const char* name = std::getenv("NADIR_TEST_CLOCK");  // NOLINT(concurrency-mt-unsafe)
  const int file = name != nullptr ? open(name, O_RDONLY | O_CLOEXEC) : -1;
  const void* memory = mmap(nullptr, sizeof(std::int64_t), PROT_READ, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) std::abort();
  return static_cast<const std::atomic<std::int64_t>*>(memory);
}

/// Null until this library has been loaded, and the clock reads zero meanwhile.
const std::atomic<std::int64_t>* const shared_clock = map_clock();

/// How many times faster than real time the clock may be stepped.
std::int64_t read_pace() noexcept {
  const char* text = std::getenv("NADIR_TEST_PACE");  // NOLINT(concurrency-mt-unsafe)
  return text != nullptr ? std::strtol(text, nullptr, 10) : 1;
}
const std::int64_t pace = read_pace();

std::int64_t real_wait(std::int64_t span) {
  return span > 0 ? std::max(span / std::max<std::int64_t>(pace, 1), kShortestWait) : 0;
}

std::int64_t stepped_now() { return shared_clock != nullptr ? shared_clock->load() : 0; }

std::int64_t count_of(const timespec& time) { return time.tv_sec * kSecond + time.tv_nsec; }
timespec time_of(std::int64_t count) { return {count / kSecond, count % kSecond}; }

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved.
extern "C" [[gnu::visibility("default")]] int clock_gettime(clockid_t clock, timespec* time) noexcept {
  if (clock != CLOCK_MONOTONIC) return read_real(clock, time);
  *time = time_of(stepped_now());
  return 0;
}

// The stepped clock never outruns its pace, so these waits end early if at all, and their callers wait
// again.

extern "C" [[gnu::visibility("default")]] int pthread_cond_clockwait(pthread_cond_t* condition,
                                                                     pthread_mutex_t* mutex, clockid_t clock,
                                                                     const timespec* deadline) {
  static auto* const wait = from_libc<decltype(pthread_cond_clockwait)>("pthread_cond_clockwait");
  if (clock != CLOCK_MONOTONIC) return wait(condition, mutex, clock, deadline);
  timespec real{};
  read_real(clock, &real);
  const std::int64_t span = count_of(*deadline) - stepped_now();
  real = time_of(count_of(real) + real_wait(span));
  return wait(condition, mutex, clock, &real);
}

extern "C" [[gnu::visibility("default")]] int timerfd_settime(int timer, int flags, const itimerspec* value,
                                                              itimerspec* old) noexcept {
  static auto* const set = from_libc<decltype(timerfd_settime)>("timerfd_settime");
  itimerspec longer = *value;
  const std::int64_t span = count_of(value->it_value);
  if (flags == 0 && span > 0) longer.it_value = time_of(real_wait(span));
  return set(timer, flags, &longer, old);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
