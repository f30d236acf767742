#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

namespace nadir::test {

/// Gives the bytes to each parser that we wrote, by way of `file`. An InputError is a fine answer; a result
/// that breaks the parser's promise throws std::logic_error.
void parse_as_everything(std::span<const std::uint8_t> bytes, const std::filesystem::path& file);

}  // namespace nadir::test
