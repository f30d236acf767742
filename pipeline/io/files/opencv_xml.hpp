#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nadir::pipeline {

/// The XML that OpenCV's FileStorage writes, as YAML with every value on the line that it was on. It holds
/// only nested elements and words, so this is no general parser. Nothing if the tags do not match.
std::optional<std::string> yaml_from_opencv_xml(std::string_view xml);

}  // namespace nadir::pipeline
