#include "bench/sitl/companion.hpp"

#include <fmt/core.h>

#include <cmath>

#include "bench/sitl/autopilot.hpp"
#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "pipeline/io/files/image_file.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::bench {
namespace {

using namespace std::chrono_literals;
using host::mavlink::decoded;

constexpr int kCameraPort = 5600;
constexpr int kEstimatePort = 14570;
constexpr Time kLatency = 25ms;   // the calibration does not tell it
constexpr int kJpegQuality = 85;  // so that a frame fits in a datagram

}  // namespace

Companion::Companion(Setup setup, const Payload& payload)
    : setup_(std::move(setup)),
      payload_(&payload),
      estimates_(Socket::udp(kEstimatePort), 0, 0),
      camera_(Socket::udp(0, kCameraPort)),
      clock_(setup_.folder) {
  pipeline::write_file(setup_.folder / "camchain.yaml", pipeline::kalibr_yaml(payload.calibration()));
  std::string config = fmt::format(
      "camera: udpsrc address=127.0.0.1 port={0} caps=image/jpeg ! jpegdec\ncalib: camchain.yaml\n"
      "imu: udpin://127.0.0.1:{1}\nimu_rate: {2}\nmavlink: [udpin://127.0.0.1:{1}, udpout://127.0.0.1:{3}]\n",
      kCameraPort, kCompanionPort, setup_.imu_rate, kEstimatePort);
  if (setup_.use == host::Use::kFlow)
    config += fmt::format("output: flow\ndistance_sensor: on\nlanded_height: {}\n",
                          std::lround(100 * setup_.landed_height));
  if (setup_.records) config += "record: recordings\n";
  pipeline::write_file(setup_.folder / "nadir.yaml", config);
}

Child& Companion::run(const std::string& command) {
  std::vector<std::string> words{setup_.program, command, "--config", "nadir.yaml"};
  if (command == "preflight")
    words.push_back(fmt::format("--use={}", host::kUseNames.at(static_cast<std::size_t>(setup_.use))));
  std::vector<std::string> variables = clock_.variables();
  variables.push_back("RUNTIME_DIRECTORY=" + (setup_.folder / "run").string());
  return child_.emplace(words, setup_.folder / (command + ".log"), variables);
}

void Companion::kill() {
  if (child_) child_->kill_at_once();
  child_.reset();
}

void Companion::pass_to(Time now) {
  // A frame is stamped as it arrives, so the clock stops at that moment.
  if (!exposures_.empty() && exposures_.front().due <= now) {
    clock_.set(exposures_.front().due);
    camera_.send(exposures_.front().jpeg.data(), exposures_.front().jpeg.size());
    exposures_.pop_front();
    await_rest(std::array{process()});
  }
  clock_.set(now);
}

void Companion::expose(Time exposure, const Quadcopter::State& state, bool is_covered) {
  exposures_.push_back({exposure + kLatency,
                        pipeline::encode_jpeg(payload_->image(state, frames_++, is_covered), kJpegQuality)});
}

void Companion::listen(const Quadcopter::State& state, LegScore& score) {
  const Vector3 velocity = state.world_from_body.conjugate() * state.velocity;
  const Vector3 at_camera = velocity + state.rate.cross(payload_->calibration().mount.camera_in_body);
  const double range = payload_->distance(state) / (state.world_from_body * Vector3::UnitZ()).z();
  estimates_.poll([&](const mavlink_message_t& message) {
    if (message.msgid == MAVLINK_MSG_ID_ODOMETRY) {
      const auto sent = decoded(mavlink_msg_odometry_decode, message);
      score.add_estimate((Vector3(sent.vx, sent.vy, sent.vz) - velocity).norm());
    } else if (message.msgid == MAVLINK_MSG_ID_OPTICAL_FLOW_RAD) {
      const auto sent = decoded(mavlink_msg_optical_flow_rad_decode, message);
      const Vector2 turn(sent.integrated_y - sent.integrated_ygyro,
                         sent.integrated_xgyro - sent.integrated_x);
      score.add_estimate((range * turn / (1e-6 * sent.integration_time_us) - at_camera.head<2>()).norm());
    } else if (message.msgid == MAVLINK_MSG_ID_OPTICAL_FLOW) {
      // Its flow holds a rate that is not sent, so the velocity that is sent beside it stands in.
      const auto sent = decoded(mavlink_msg_optical_flow_decode, message);
      score.add_estimate((Vector2(sent.flow_comp_m_x, sent.flow_comp_m_y) - at_camera.head<2>()).norm());
    }
  });
}

}  // namespace nadir::bench
