#pragma once

#include <string>
#include <string_view>

namespace nadir::pipeline {

/// One spelling for the headings that mean the same. Letter case, punctuation and a unit in brackets do not
/// count, and "gyro_x", "gx" and "angular_velocity.x" all become EuRoC's "w_RS_S_x".
std::string canonical_column(std::string_view heading);

}  // namespace nadir::pipeline
