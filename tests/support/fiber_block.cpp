#include "tests/support/fiber_block.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/context/fiber.hpp>
#include <numeric>
#include <random>
#include <stdexcept>
#include <utility>
#include <vector>

namespace nadir::test {
namespace {

using boost::context::fiber;
constexpr unsigned kLanes = 32;

struct Barrier {
  unsigned arrived = 0;
  unsigned round = 0;
};

struct Thread {
  fiber body;
  fiber scheduler;
  const Barrier* waits_at = nullptr;
  unsigned round = 0;
  std::array<float, 2>
      offered{};  // by turns, so that a fast lane cannot overwrite what a slow one still needs
};

struct Block {
  Position position;
  std::vector<Thread> threads;
  std::vector<Barrier> warps;
  Barrier all;
};

Block& block() {
  static Block instance;
  return instance;
}

void wait(Barrier& barrier, unsigned members) {
  Thread& self = block().threads[position().thread.x];
  self.waits_at = &barrier;
  self.round = barrier.round;
  if (++barrier.arrived == members) barrier = {0, barrier.round + 1};
  self.scheduler = std::move(self.scheduler).resume();
}

void run_block(const std::vector<unsigned>& order, const std::function<void()>& body) {
  Block& b = block();
  b.threads = std::vector<Thread>(order.size());
  b.warps.assign(order.size() / kLanes, {});
  b.all = {};
  for (Thread& thread : b.threads) {
    thread.body = fiber([&](fiber&& scheduler) {
      thread.scheduler = std::move(scheduler);
      body();
      return std::move(thread.scheduler);
    });
  }
  const auto can_run = [&](unsigned index) {
    const Thread& thread = b.threads[index];
    return thread.body && (thread.waits_at == nullptr || thread.waits_at->round != thread.round);
  };
  for (auto next = order.begin(); next != order.end(); next = std::ranges::find_if(order, can_run)) {
    b.position.thread.x = *next;
    b.threads[*next].body = std::move(b.threads[*next].body).resume();
  }
  const bool stuck =
      std::ranges::any_of(b.threads, [](const Thread& thread) { return static_cast<bool>(thread.body); });
  b.threads.clear();
  if (stuck) throw std::runtime_error("threads of a block are stuck at a barrier or shuffle");
}

}  // namespace

Harness& harness() {
  static Harness instance;
  return instance;
}

const Position& position() { return block().position; }

void run_grid(kernels::Size blocks, int threads, const std::function<void()>& body) {
  std::vector<unsigned> order(threads);
  std::iota(order.begin(), order.end(), 0U);
  if (harness().order == ThreadOrder::kReverse) std::ranges::reverse(order);
  Position& at = block().position;
  at = {{},
        {},
        {static_cast<unsigned>(threads), 1},
        {static_cast<unsigned>(blocks.width), static_cast<unsigned>(blocks.height)}};
  for (unsigned i = 0; i < at.blocks.x * at.blocks.y; ++i) {
    at.block = {i % at.blocks.x, i / at.blocks.x};
    if (harness().order == ThreadOrder::kShuffled) std::ranges::shuffle(order, std::mt19937(i));
    run_block(order, body);
  }
}

void sync_block(std::source_location where) {
  const std::string site = fmt::format("{}:{}", where.file_name(), where.line());
  harness().barriers.insert(site);
  if (site != harness().removed_barrier) wait(block().all, position().threads.x);
}

float shuffle_down(float value, unsigned distance) {
  const unsigned self = position().thread.x;
  Barrier& warp = block().warps[self / kLanes];
  const unsigned turn = warp.round % 2;
  block().threads[self].offered[turn] = value;
  wait(warp, kLanes);
  return self % kLanes + distance < kLanes ? block().threads[self + distance].offered[turn] : value;
}

}  // namespace nadir::test
