#pragma once

#include <stdexcept>

namespace nadir {

/// Something that the user gave is missing or wrong. The message names it and says what was expected.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace nadir
