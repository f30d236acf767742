#include "host/output/json.hpp"

#include <boost/beast/core/detail/base64.hpp>

#include "observers/time.hpp"
#include "pipeline/io/files/image_file.hpp"

namespace nadir::host {
namespace {

GreyImage shrunk(const GreyImage& image, int factor) {
  GreyImage small = GreyImage::black(image.width / factor, image.height / factor);
  auto out = small.pixels.begin();
  for (int y = 0; y < small.height; ++y) {
    const std::uint8_t* row = image.view().row(y * factor + factor / 2);
    for (int x = 0; x < small.width; ++x) *out++ = row[x * factor + factor / 2];
  }
  return small;
}

}  // namespace

std::string image_url(const GreyImage& image) {
  namespace base64 = boost::beast::detail::base64;
  constexpr int kLargestWidth = 640;
  constexpr int kQuality = 70;
  const int factor = std::min((image.width + kLargestWidth - 1) / kLargestWidth, image.height);
  const std::string jpeg = pipeline::encode_jpeg(shrunk(image, factor), kQuality);
  std::string text(base64::encoded_size(jpeg.size()), '=');
  base64::encode(text.data(), jpeg.data(), jpeg.size());
  return "data:image/jpeg;base64," + text;
}

Json observers_of(const pipeline::FrameDetails& details, bool are_running) {
  Json all = Json::object();
  for (std::size_t i = 0; i < details.observers.size(); ++i) {
    const auto [speed, distance] = are_running ? details.observers[i] : ObserverOutput();
    all[std::string(name_of(pipeline::kDisplayedObservers[i]))] = {{"speed", number(speed)},
                                                                   {"distance", number(distance)}};
  }
  return all;
}

Json picture_of(const pipeline::Picture& picture, Time start) {
  constexpr std::array kKindNames{"plane", "structure", "rejected"};
  const GreyImage& image = picture.image;
  Json tiles = Json::array();
  for (const TileOutline& tile : picture.tiles) {
    Json corners = Json::array();
    for (const Vector2& corner : tile.corners)
      corners.push_back(
          {number((corner.x() + 0.5) / image.width, 1e3), number((corner.y() + 0.5) / image.height, 1e3)});
    tiles.push_back({{"kind", kKindNames.at(static_cast<std::size_t>(tile.kind))}, {"corners", corners}});
  }
  return {{"time", number(to_seconds(picture.stamp - start))}, {"image", image_url(image)}, {"tiles", tiles}};
}

}  // namespace nadir::host
