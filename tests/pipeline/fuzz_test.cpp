#include <gtest/gtest.h>

#include <fstream>
#include <vector>

#include "tests/fuzz/parsers.hpp"
#include "tests/support/files.hpp"

namespace nadir::test {
namespace {

TEST(Fuzzing, TheSeedsAndAllThatItHasFoundAreReadOrRefused) {
  const Scratch scratch;
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(NADIR_FUZZ_INPUTS)) {
    std::ifstream file(entry.path(), std::ios::binary);
    const std::vector<std::uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
    EXPECT_NO_THROW(parse_as_everything(bytes, scratch.path() / "input")) << entry.path();
    ++count;
  }
  EXPECT_GE(count, 5);
}

}  // namespace
}  // namespace nadir::test
