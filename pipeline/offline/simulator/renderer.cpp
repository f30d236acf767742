#include "pipeline/offline/simulator/renderer.hpp"

#include <algorithm>
#include <cmath>

#include "pipeline/offline/simulator/random.hpp"

namespace nadir::pipeline {
namespace {

constexpr float kSky = 200;
constexpr double kWidestRay = 10;  // a fisheye's image ends there, at 84 degrees
constexpr std::size_t kNoiseValues = 1 << 14;
constexpr std::uint32_t kFirstFrameStream = 16;

}  // namespace

Renderer::Renderer(const Scene& scene)
    : scene_(scene),
      ground_(scene.pattern, scene.ground_scale, scene.seed),
      terrain_(scene),
      noise_(kNoiseValues) {
  const Camera& camera = scene.camera;
  for (int y = 0; y < camera.height; ++y) {
    for (int x = 0; x < camera.width; ++x) {
      const Vector2 ray = camera.unproject(Vector2(x, y));
      const bool is_in_circle = ray.norm() < kWidestRay;
      rays_.emplace_back(is_in_circle ? Eigen::Vector2f(ray.cast<float>()) : Eigen::Vector2f::Zero());
      // Two slanted struts, with bolts and stripes that are sharper than any ground.
      const double u = static_cast<double>(x) / camera.width;
      const double v = static_cast<double>(y) / camera.height;
      const bool is_leg = std::abs(std::abs(u - 0.5) - 0.2 - 0.17 * v) < scene.legs / 4;
      legs_.push_back(
          is_leg ? static_cast<float>(90 + 70 * std::tanh(3 * std::sin(83 * u + 9 * v) * std::sin(57 * v)))
                 : -1);
      if (!is_in_circle) legs_.back() = 0;
    }
  }
  Random random(scene.seed, 2);
  for (float& value : noise_) value = static_cast<float>(random.normal(scene.pixel_noise));
}

GreyImage Renderer::legs_mask() const {
  GreyImage mask = GreyImage::black(scene_.camera.width, scene_.camera.height);
  std::ranges::transform(legs_, mask.pixels.begin(), [](float leg) { return leg < 0 ? 255 : 0; });
  return mask;
}

float Renderer::sunlight(const Eigen::Vector3f& origin, const Eigen::Vector3f& hit, float footprint) const {
  constexpr float kDepth = 0.55F;
  const auto width = static_cast<float>(scene_.shadow);
  const Eigen::Array2f from_centre =
      ((hit - origin).head<2>() - Eigen::Vector2f(0.15F, -0.1F) * (origin.z() - hit.z())).array().abs();
  const float to_rotor = (from_centre - 0.32F * width).matrix().norm() - 0.18F * width;
  const float to_body = from_centre.maxCoeff() - 0.2F * width;
  return 1 - kDepth * std::clamp(0.5F - std::min(to_rotor, to_body) / (2 * footprint), 0.0F, 1.0F);
}

Eigen::Vector2f Renderer::sway(const Eigen::Vector2f& offset, float time) const {
  constexpr float kRate = 31;  // rad/s
  if (scene_.ripple == 0) return Eigen::Vector2f::Zero();
  const float radius = offset.norm() / static_cast<float>(0.45 * scene_.height);
  if (radius >= 1) return Eigen::Vector2f::Zero();
  const float phase = 12 * radius - kRate * time;
  return static_cast<float>(scene_.ripple) * (1 - radius * radius) *
         Eigen::Vector2f(std::sin(phase), std::cos(1.3F * phase));
}

[[gnu::flatten]] void Renderer::gather_light(const Poses& poses, float time,
                                             std::vector<float>& light) const {
  const auto pixel = static_cast<float>(1 / scene_.camera.focal.x());
  const auto contrast = static_cast<float>(scene_.contrast);
  const auto hills = static_cast<float>(scene_.hill_height);
  const auto blur = static_cast<float>(scene_.aperture / 2);
  const float detail_below =
      ground_.detail(std::hypot(pixel * static_cast<float>(poses[1].translation().z()), blur));
  std::size_t index = 0;
  for (int y = 0; y < scene_.camera.height; ++y) {
    const double s = 2.0 * y / (scene_.camera.height - 1) - 1;
    Eigen::Matrix<double, 3, 4> exact = s * (s - 1) / 2 * poses[0].affine() +
                                        (1 - s * s) * poses[1].affine() + s * (s + 1) / 2 * poses[2].affine();
    // Floats are too coarse for pixels far from the origin.
    for (int axis = 0; axis < 2 && terrain_.is_flat(); ++axis)
      exact(axis, 3) = std::remainder(exact(axis, 3), ground_.period());
    const Eigen::Matrix<float, 3, 4> pose = exact.cast<float>();
    const Eigen::Vector3f origin = pose.col(3);
    for (int x = 0; x < scene_.camera.width; ++x, ++index) {
      const Eigen::Vector3f ray =
          pose.col(0) * rays_[index].x() + pose.col(1) * rays_[index].y() + pose.col(2);
      const float along = terrain_.depth(origin, ray);
      const bool hits = along > 0 && along < 1e3F * origin.z();
      if (legs_[index] >= 0 || !hits) {
        light[index] += legs_[index] >= 0 ? legs_[index] : kSky;
        continue;
      }
      Eigen::Vector3f hit = origin + along * ray;
      hit.head<2>() += sway(along * ray.head<2>(), time);
      const float slant = hit.z() < 1e-3F * along + hills ? std::max(along / origin.z(), 1.0F) : 1;
      const float detail =
          scene_.camera_pitch > 0 ? ground_.detail(pixel * along * std::sqrt(slant)) : detail_below;
      // Height shifts the texture, so that walls have some and box tops differ from the ground.
      const float grey =
          Ground::kMeanGrey +
          contrast * (ground_.brightness(hit.x() + hit.z(), hit.y() + hit.z(), detail) - Ground::kMeanGrey);
      light[index] += scene_.shadow > 0 ? grey * sunlight(origin, hit, pixel * along) : grey;
    }
  }
}

GreyImage Renderer::render(std::span<const Poses> moments, double gain, std::uint32_t frame) const {
  std::vector<float> light(rays_.size());
  for (const Poses& poses : moments) gather_light(poses, static_cast<float>(frame / scene_.camera_hz), light);

  GreyImage image = GreyImage::black(scene_.camera.width, scene_.camera.height);
  const auto share = static_cast<float>(gain / static_cast<double>(moments.size()));
  const auto vignetting = static_cast<float>(scene_.vignetting);
  std::uint64_t draws = Random(scene_.seed, kFirstFrameStream + frame).bits();
  for (std::size_t i = 0; i < light.size(); ++i) {
    draws = draws * 6364136223846793005U + 1442695040888963407U;
    const float exposed =
        share * light[i] * (1 - vignetting * std::min(rays_[i].squaredNorm(), 2.0F)) + noise_[draws >> 50U];
    image.pixels[i] = static_cast<std::uint8_t>(std::clamp(exposed + 0.5F, 0.0F, 255.0F));
  }
  return image;
}

}  // namespace nadir::pipeline
