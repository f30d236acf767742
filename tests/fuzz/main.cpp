// libFuzzer's way in; see tests/fuzz/run.

#include "tests/fuzz/parsers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  nadir::test::parse_as_everything({bytes, size}, "input");
  return 0;
}
