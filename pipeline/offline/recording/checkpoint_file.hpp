#pragma once

#include <string>

#include "nadir/checkpoint.hpp"

namespace nadir::pipeline {

class YamlFile;

/// With the digits that read back to the same numbers.
std::string checkpoint_yaml(const Checkpoint& checkpoint);
/// Throws InputError.
Checkpoint read_checkpoint(const YamlFile& file);
/// Of a key that holds whole nanoseconds, which a double could not.
Time read_stamp(const YamlFile& file, const std::string& key);

}  // namespace nadir::pipeline
