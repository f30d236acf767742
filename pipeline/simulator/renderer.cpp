#include "pipeline/simulator/renderer.hpp"

#include <algorithm>
#include <cmath>

#include "pipeline/simulator/random.hpp"

namespace nadir::pipeline {
namespace {

constexpr float kSky = 200;
constexpr float kVignetting = 0.12F;  // at 45 degrees
constexpr float kBoxSpacing = 1.3F;   // m
constexpr float kBoxSide = 0.6F;      // m
constexpr std::size_t kNoiseValues = 1 << 14;
constexpr std::uint32_t kFirstFrameStream = 16;

}  // namespace

Renderer::Renderer(const Scene& scene)
    : scene_(scene), ground_(scene.pattern, scene.ground_scale, scene.seed), noise_(kNoiseValues) {
  for (int y = 0; y < scene.camera.height; ++y) {
    for (int x = 0; x < scene.camera.width; ++x)
      rays_.emplace_back(scene.camera.unproject(Vector2(x, y)).cast<float>());
  }
  Random random(scene.seed, 2);
  for (float& value : noise_) value = static_cast<float>(random.normal(scene.pixel_noise));
}

float Renderer::depth(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray) const {
  if (ray.z() >= 0) return 0;
  float nearest = -origin.z() / ray.z();
  if (scene_.box_height == 0) return nearest;

  // Between the boxes' tops and the ground, a ray that looks down meets only the box nearest to either end.
  const float top = (static_cast<float>(scene_.box_height) - origin.z()) / ray.z();
  for (const float end : {top, nearest}) {
    float enter = top;
    float leave = nearest;
    for (int axis = 0; axis < 2; ++axis) {
      const auto offset = static_cast<float>(scene_.box_offset);
      const float centre =
          offset + kBoxSpacing * std::round((origin[axis] + end * ray[axis] - offset) / kBoxSpacing);
      const float first = (centre - kBoxSide / 2 - origin[axis]) / ray[axis];
      const float second = (centre + kBoxSide / 2 - origin[axis]) / ray[axis];
      enter = std::max(enter, std::min(first, second));
      leave = std::min(leave, std::max(first, second));
    }
    if (enter <= leave) nearest = enter;
  }
  return nearest;
}

void Renderer::gather_light(const Poses& poses, std::vector<float>& light) const {
  const float detail = ground_.detail(poses[1].translation().z() / scene_.camera.focal.x());
  std::size_t index = 0;
  for (int y = 0; y < scene_.camera.height; ++y) {
    const double s = 2.0 * y / (scene_.camera.height - 1) - 1;
    const Eigen::Matrix<float, 3, 4> pose =
        (s * (s - 1) / 2 * poses[0].affine() + (1 - s * s) * poses[1].affine() +
         s * (s + 1) / 2 * poses[2].affine())
            .cast<float>();
    const Eigen::Vector3f origin = pose.col(3);
    for (int x = 0; x < scene_.camera.width; ++x, ++index) {
      const Eigen::Vector2f& point = rays_[index];
      const Eigen::Vector3f ray = pose.col(0) * point.x() + pose.col(1) * point.y() + pose.col(2);
      const float along = depth(origin, ray);
      const Eigen::Vector3f hit = origin + along * ray;
      // Height shifts the texture, so that walls have some and box tops differ from the ground.
      const bool near = along > 0 && along < 1e3F * origin.z();
      light[index] += near ? ground_.brightness(hit.x() + hit.z(), hit.y() + hit.z(), detail) : kSky;
    }
  }
}

GreyImage Renderer::render(std::span<const Poses> moments, std::uint32_t frame) const {
  std::vector<float> light(rays_.size());
  for (const Poses& poses : moments) gather_light(poses, light);

  GreyImage image = GreyImage::black(scene_.camera.width, scene_.camera.height);
  const float gain = 1 / static_cast<float>(moments.size());
  std::uint64_t draws = Random(scene_.seed, kFirstFrameStream + frame).bits();
  for (std::size_t i = 0; i < light.size(); ++i) {
    draws = draws * 6364136223846793005U + 1442695040888963407U;
    const float exposed =
        gain * light[i] * (1 - kVignetting * std::min(rays_[i].squaredNorm(), 2.0F)) + noise_[draws >> 50U];
    image.pixels[i] = static_cast<std::uint8_t>(std::clamp(exposed + 0.5F, 0.0F, 255.0F));
  }
  return image;
}

}  // namespace nadir::pipeline
