#include "host/service/live_demo.hpp"

#include <fmt/core.h>

#include <utility>
// Boost 1.74's Asio lacks the include above.
#include <boost/asio/ip/udp.hpp>
#include <boost/asio/steady_timer.hpp>

#include "host/mavlink/codec.hpp"
#include "host/output/airframe.hpp"
#include "host/service/serve.hpp"
#include "pipeline/io/files/image_file.hpp"
#include "pipeline/live/clock.hpp"
#include "pipeline/live/telemetry.hpp"
#include "pipeline/offline/simulator/simulator.hpp"

namespace nadir::host {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using asio::ip::udp;
using pipeline::monotonic_now;

udp::socket loopback_socket(asio::io_context& io) {
  return {io, udp::endpoint(asio::ip::address_v4::loopback(), 0)};
}

/// An autopilot that streams the simulator's IMU and attitude, stamped since its boot, and answers TIMESYNC.
class SimulatedAutopilot {
 public:
  /// `boot` is on the monotonic clock, and `simulated_boot` the same moment on the simulator's.
  SimulatedAutopilot(asio::io_context& io, pipeline::Simulator& simulator, Time boot, Time simulated_boot)
      : socket_(loopback_socket(io)),
        timer_(io),
        simulator_(&simulator),
        boot_(boot),
        simulated_boot_(simulated_boot) {
    receive();
    stream();
  }

  [[nodiscard]] int port() const { return socket_.local_endpoint().port(); }

 private:
  template <typename Payload>
  void send(mavlink::Encode<Payload> encode, const Payload& payload) {
    const auto bytes = codec_.encode(1, MAV_COMP_ID_AUTOPILOT1, encode, payload);
    boost::system::error_code ignored;  // such as before the service has spoken
    socket_.send_to(asio::buffer(bytes.data(), bytes.size()), peer_, 0, ignored);
  }

  void receive() {
    socket_.async_receive_from(asio::buffer(bytes_), peer_, [this](const auto&, std::size_t count) {
      codec_.decode(std::span(bytes_).first(count), [&](const mavlink_message_t& message) {
        if (message.msgid == MAVLINK_MSG_ID_HEARTBEAT)
          send(mavlink_msg_heartbeat_encode_status,
               {.type = MAV_TYPE_QUADROTOR, .autopilot = MAV_AUTOPILOT_GENERIC});
        if (message.msgid == MAVLINK_MSG_ID_TIMESYNC)
          send(mavlink_msg_timesync_encode_status,
               {(monotonic_now() - boot_).count(), mavlink_msg_timesync_get_ts1(&message)});
      });
      receive();
    });
  }

  void stream() {
    const std::optional<ImuSample> sample = simulator_->next_imu();
    if (!sample) return;
    const Time since_boot = sample->stamp - simulated_boot_;
    const Eigen::Vector3f force = (upside_down() * sample->specific_force).cast<float>();
    const Eigen::Vector3f rate = (upside_down() * sample->rate).cast<float>();
    timer_.expires_at(pipeline::as_time_point(boot_ + since_boot));
    timer_.async_wait([=, this](const auto&) {
      send(mavlink_msg_highres_imu_encode_status, {static_cast<std::uint64_t>(since_boot / 1us), force.x(),
                                                   force.y(), force.z(), rate.x(), rate.y(), rate.z()});
      send_attitude(sample->stamp);
      stream();
    });
  }

  void send_attitude(Time now) {
    if (frame_ >= simulator_->frame_count() || simulator_->stamp(frame_) > now) return;
    const Eigen::Quaternionf attitude =
        (upside_down() * simulator_->truth(frame_++).value().world_from_body * upside_down().conjugate())
            .cast<float>();
    send(mavlink_msg_attitude_quaternion_encode_status,
         {.q1 = attitude.w(), .q2 = attitude.x(), .q3 = attitude.y(), .q4 = attitude.z()});
  }

  udp::socket socket_;
  asio::steady_timer timer_;
  pipeline::Simulator* simulator_;
  Time boot_;
  Time simulated_boot_;
  std::size_t frame_ = 0;  // whose attitude is sent next
  mavlink::Codec codec_;
  udp::endpoint peer_;
  std::array<std::uint8_t, 2048> bytes_{};
};

/// `shift` takes the simulator's clock to the monotonic one.
void send_frames(const pipeline::Simulator& simulator, Time shift, const udp::endpoint& to,
                 const std::stop_token& stop) {
  constexpr Time kLatency = 20ms;
  constexpr std::size_t kLargestDatagram = 65'000;
  asio::io_context io;
  udp::socket socket = loopback_socket(io);
  int quality = 90;
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    const Time due = simulator.stamp(frame) + shift + kLatency;
    if (due < monotonic_now()) continue;  // a slow machine loses frames, not time
    const std::string jpeg = pipeline::encode_jpeg(simulator.image(frame), quality);
    if (jpeg.size() > kLargestDatagram) quality = std::max(quality - 10, 10);
    if (!pipeline::rest_for(due - monotonic_now(), stop)) return;
    boost::system::error_code ignored;
    if (monotonic_now() - due < kLatency / 2) socket.send_to(asio::buffer(jpeg), to, 0, ignored);
  }
}

}  // namespace

void live_demo(const pipeline::Scene& scene, Config config) {
  pipeline::Simulator simulator(scene);
  const Time boot = monotonic_now();
  const Time simulated_boot = simulator.stamp(0) - 500ms;
  asio::io_context io;
  SimulatedAutopilot autopilot(io, simulator, boot, simulated_boot);
  const udp::endpoint camera = loopback_socket(io).local_endpoint();  // a port that was free just now

  ServiceSettings& settings = config.service;
  settings.camera = fmt::format("udpsrc address=127.0.0.1 port={} caps=image/jpeg ! jpegdec", camera.port());
  settings.imu = fmt::format("udpout://127.0.0.1:{}", autopilot.port());
  settings.mavlink.push_back(settings.imu);

  if (settings.web.empty()) settings.web = "8080";

  const std::jthread frames(
      [&](const std::stop_token& stop) { send_frames(simulator, boot - simulated_boot, camera, stop); });
  const std::jthread link([&](const std::stop_token& stop) {
    const std::stop_callback on_stop(stop, [&] { io.stop(); });
    io.run();
  });
  // The simulator's body is forward-left-up, and an autopilot's samples are not.
  Calibration calibration = simulator.calibration();
  calibration.mount = {upside_down() * calibration.mount.body_from_camera,
                       upside_down() * calibration.mount.camera_in_body};
  serve(config, calibration, from_seconds(scene.seconds));
}

}  // namespace nadir::host
