#pragma once

#include <filesystem>
#include <string>

#include "pipeline/grey_image.hpp"

namespace nadir::pipeline {

/// Reads a PNG, JPEG or PGM file, known by its content, as 8-bit grey. Throws InputError, naming the file.
GreyImage read_image(const std::filesystem::path& path);

/// The bytes of a PNG file.
std::string encode_png(const GreyImage& image);

}  // namespace nadir::pipeline
