#include "pipeline/io/files/image_file.hpp"

#include <fmt/core.h>
#include <png.h>
#include <turbojpeg.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

using Bytes = std::span<const unsigned char>;
constexpr std::streamoff kLargestFile = 1 << 29;

GreyImage allocate(std::int64_t width, std::int64_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > kLargestImageSide) {
    throw InputError(
        fmt::format("the image is {}x{}; expected 1 to {} pixels a side", width, height, kLargestImageSide));
  }
  return GreyImage::black(static_cast<int>(width), static_cast<int>(height));
}

GreyImage decode_png(Bytes bytes) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, decltype(&png_image_free)> guard(&png, png_image_free);
  const auto check = [&](int succeeded) {
    if (succeeded == 0)
      throw InputError(fmt::format("corrupt PNG ({})", static_cast<const char*>(png.message)));
  };
  check(png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()));
  GreyImage image = allocate(png.width, png.height);
  png.format = PNG_FORMAT_GRAY;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;  // scale 16-bit values, without a change of gamma
  check(png_image_finish_read(&png, nullptr, image.pixels.data(), 0, nullptr));
  return image;
}

GreyImage decode_jpeg(Bytes bytes) {
  const std::unique_ptr<void, decltype(&tjDestroy)> decoder(tjInitDecompress(), tjDestroy);
  const auto check = [&](int status) {
    if (status != 0) throw InputError(fmt::format("corrupt JPEG ({})", tjGetErrorStr2(decoder.get())));
  };
  int width = 0;
  int height = 0;
  int subsampling = 0;
  int colour_space = 0;
  check(tjDecompressHeader3(decoder.get(), bytes.data(), bytes.size(), &width, &height, &subsampling,
                            &colour_space));
  GreyImage image = allocate(width, height);
  // A truncated file only draws a warning, and the rest of its image would be grey.
  check(tjDecompress2(decoder.get(), bytes.data(), bytes.size(), image.pixels.data(), width, 0, height,
                      TJPF_GRAY, TJFLAG_STOPONWARNING | TJFLAG_ACCURATEDCT));
  return image;
}

int take_pgm_number(Bytes& rest) {
  auto next = rest.begin();
  while (next != rest.end() && (*next == '#' || std::isspace(*next) != 0))
    next = *next == '#' ? std::find(next, rest.end(), '\n') : next + 1;
  if (next != rest.end() && *next == '+') ++next;
  const auto first = next;
  std::int64_t value = 0;
  constexpr int kLargest = std::numeric_limits<int>::max();
  for (; next != rest.end() && std::isdigit(*next) != 0 && value <= kLargest; ++next)
    value = 10 * value + *next - '0';
  if (next == first || value > kLargest) throw InputError("corrupt PGM (expected a whole number)");
  rest = {next, rest.end()};
  return static_cast<int>(value);
}

struct PgmHeader {
  int width = 0;
  int height = 0;
  int white = 0;
};

/// Leaves `rest` at the one blank before the pixels.
PgmHeader take_pgm_header(Bytes& rest) {
  rest = rest.subspan(2);
  const PgmHeader header{take_pgm_number(rest), take_pgm_number(rest), take_pgm_number(rest)};
  if (header.white < 1 || header.white > 65535)
    throw InputError("corrupt PGM (expected a largest value of 1 to 65535)");
  return header;
}

GreyImage decode_pgm(Bytes bytes) {
  Bytes rest = bytes;
  const auto [width, height, white] = take_pgm_header(rest);
  GreyImage image = allocate(width, height);
  if (bytes[1] == '5' && rest.size() <= image.pixels.size() * (white > 255 ? 2 : 1))
    throw InputError("corrupt PGM (the file ends before the last pixel)");
  auto next = rest.begin();
  const auto byte = [&]() -> int { return *++next; };
  for (std::uint8_t& pixel : image.pixels) {
    int value = bytes[1] == '2' ? take_pgm_number(rest) : byte();
    if (bytes[1] == '5' && white > 255) value = value * 256 + byte();
    pixel = static_cast<std::uint8_t>(white == 255 ? std::min(value, white)
                                                   : (std::min(value, white) * 255 + white / 2) / white);
  }
  return image;
}

void read_at(std::ifstream& file, std::streamoff place, std::span<unsigned char> bytes) {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): streams read chars.
  if (!file.seekg(place).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes)))
    throw InputError("the file cannot be read");
}

/// The usual PGM, of 8 bits and with a short header, is read straight into its image.
std::optional<GreyImage> read_raw(std::ifstream& file, std::streamoff size) {
  std::array<unsigned char, 256> start{};
  if (size < std::ssize(start)) return std::nullopt;
  read_at(file, 0, start);
  if (start[0] != 'P' || start[1] != '5') return std::nullopt;
  Bytes rest = start;
  PgmHeader header;
  try {
    header = take_pgm_header(rest);
  } catch (const InputError&) {
    return std::nullopt;  // the whole file may have a sound one
  }
  const std::streamoff first = std::ssize(start) - std::ssize(rest) + 1;
  if (header.white != 255 || rest.empty() || size - first < std::streamoff{header.width} * header.height)
    return std::nullopt;
  GreyImage image = allocate(header.width, header.height);
  read_at(file, first, image.pixels);
  return image;
}

GreyImage decode(std::ifstream& file) {
  const std::streamoff size = file.seekg(0, std::ios::end).tellg();
  if (size < 0 || size > kLargestFile) throw InputError("expected at most 512 MiB");
  if (std::optional<GreyImage> raw = read_raw(file, size)) return std::move(*raw);
  std::vector<unsigned char> bytes(size);
  read_at(file, 0, bytes);
  return decode_image(bytes);
}

}  // namespace

GreyImage decode_image(Bytes bytes) {
  const std::string magic(bytes.begin(), bytes.begin() + std::min<std::ptrdiff_t>(std::ssize(bytes), 2));
  if (magic == "\x89P") return decode_png(bytes);
  if (magic == "\xFF\xD8") return decode_jpeg(bytes);
  if (magic == "P5" || magic == "P2") return decode_pgm(bytes);
  throw InputError("expected a PNG, JPEG or PGM image");
}

GreyImage read_image(const std::filesystem::path& path) {
  std::ifstream file = open_input(path);
  try {
    return decode(file);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

std::string encode_png(const GreyImage& image) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = image.width;
  png.height = image.height;
  png.format = PNG_FORMAT_GRAY;
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.pixels.data(), 0, nullptr) == 0) {
    throw std::runtime_error(fmt::format("cannot encode a PNG: {}", static_cast<const char*>(png.message)));
  }
  bytes.resize(size);
  return bytes;
}

std::string encode_pgm(const GreyImage& image) {
  return fmt::format("P5\n{} {}\n255\n", image.width, image.height)
      .append(image.pixels.begin(), image.pixels.end());
}

std::string encode_jpeg(const GreyImage& image, int quality) {
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), tjDestroy);
  unsigned long size = tjBufSize(image.width, image.height, TJSAMP_GRAY);
  std::vector<unsigned char> bytes(size);
  unsigned char* start = bytes.data();
  if (tjCompress2(encoder.get(), image.pixels.data(), image.width, 0, image.height, TJPF_GRAY, &start, &size,
                  TJSAMP_GRAY, quality, TJFLAG_NOREALLOC) != 0) {
    throw std::runtime_error(fmt::format("cannot encode a JPEG: {}", tjGetErrorStr2(encoder.get())));
  }
  return {start, start + size};
}

}  // namespace nadir::pipeline
