#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "nadir/samples.hpp"

namespace nadir::pipeline {

/// Reads a PNG, JPEG or PGM file, known by its content, as 8-bit grey. Throws InputError, naming the file.
GreyImage read_image(const std::filesystem::path& path);

/// The same for such a file's bytes.
GreyImage decode_image(std::span<const unsigned char> bytes);

/// The bytes of a file.
std::string encode_png(const GreyImage& image);
std::string encode_pgm(const GreyImage& image);
/// `quality` is 1 to 100.
std::string encode_jpeg(const GreyImage& image, int quality);

}  // namespace nadir::pipeline
