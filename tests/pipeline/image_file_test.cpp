#include "pipeline/io/files/image_file.hpp"

#include <gmock/gmock.h>
#include <png.h>
#include <turbojpeg.h>

#include <memory>

#include "tests/support/files.hpp"

namespace nadir::pipeline {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

GreyImage decoded(std::string_view bytes) { return read_image(test::Scratch().write("frame", bytes)); }

GreyImage gradient() {
  GreyImage image = GreyImage::black(67, 45);
  for (int i = 0; i < 67 * 45; ++i) image.pixels[i] = static_cast<std::uint8_t>(2 * (i % 67) + i / 67);
  return image;
}

std::string colour_jpeg(const GreyImage& image) {
  std::vector<unsigned char> rgb;
  for (const std::uint8_t grey : image.pixels) rgb.insert(rgb.end(), 3, grey);
  std::vector<unsigned char> bytes(tjBufSize(image.width, image.height, TJSAMP_420));
  unsigned char* start = bytes.data();
  std::size_t size = bytes.size();
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), tjDestroy);
  EXPECT_EQ(tjCompress2(encoder.get(), rgb.data(), image.width, 0, image.height, TJPF_RGB, &start, &size,
                        TJSAMP_420, 98, TJFLAG_NOREALLOC),
            0);
  return {start, start + size};
}

TEST(ImageFile, PngIsLossless) { EXPECT_EQ(decoded(encode_png(gradient())).pixels, gradient().pixels); }

TEST(ImageFile, ColourPngBecomesGrey) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = 2;
  png.height = 1;
  png.format = PNG_FORMAT_RGB;
  const std::array<std::uint8_t, 6> pixels{40, 40, 40, 200, 200, 200};
  std::string bytes(1000, '\0');
  png_alloc_size_t size = bytes.size();
  ASSERT_NE(png_image_write_to_memory(&png, bytes.data(), &size, 0, pixels.data(), 0, nullptr), 0);
  EXPECT_THAT(decoded(bytes.substr(0, size)).pixels, ElementsAre(40, 200));
}

TEST(ImageFile, ColourJpegBecomesGrey) {
  const GreyImage image = decoded(colour_jpeg(gradient()));
  ASSERT_EQ(image.width, 67);
  EXPECT_TRUE(
      std::ranges::equal(image.pixels, gradient().pixels, [](int a, int b) { return std::abs(a - b) <= 2; }));
}

TEST(ImageFile, PgmMayBeTextOrBinaryAndOfAnyDepth) {
  EXPECT_THAT(decoded("P5\n# a comment\n2 1\n255\n\n\x80").pixels, ElementsAre(10, 128));
  EXPECT_THAT(decoded("P5 2 1 1023\n\x03\xFF\x01\x01").pixels, ElementsAre(255, 64));
  EXPECT_THAT(decoded("P2\n1 2\n15\n5 15\n").pixels, ElementsAre(85, 255));
}

TEST(ImageFile, ALargerPgmIsReadAlikeWhereverItsHeaderEnds) {
  const std::string file = encode_pgm(gradient());
  for (const int padding : {0, 235, 238, 239, 240, 241, 242, 243, 244, 245, 250, 300})
    EXPECT_EQ(decoded("P5#" + std::string(padding, 'x') + file.substr(2)).pixels, gradient().pixels)
        << padding;
  EXPECT_THAT(test::input_error_of([&] { decoded(file.substr(0, file.size() - 1)); }),
              HasSubstr("ends before the last pixel"));
}

TEST(ImageFile, SaysWhatIsWrongWithAFile) {
  const auto fault = [](const std::string& bytes) { return test::input_error_of([&] { decoded(bytes); }); };
  const std::string png = encode_png(gradient());
  const std::string jpeg = colour_jpeg(gradient());
  EXPECT_THAT(fault(png.substr(0, png.size() / 2)), HasSubstr("frame: corrupt PNG"));
  EXPECT_THAT(fault(jpeg.substr(0, jpeg.size() - 100)), HasSubstr("corrupt JPEG"));
  EXPECT_THAT(fault("P5 2 2 255\nabc"), HasSubstr("ends before the last pixel"));
  EXPECT_THAT(fault("P5 99999 99999 255\n"), HasSubstr("expected 1 to 8192 pixels a side"));
  EXPECT_THAT(fault(""), HasSubstr("expected a PNG, JPEG or PGM image"));
}

}  // namespace
}  // namespace nadir::pipeline
