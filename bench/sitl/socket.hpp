#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "host/mavlink/codec.hpp"
#include "pipeline/live/descriptor.hpp"

namespace nadir::bench {

/// A socket on loopback. All its functions throw std::system_error.
class Socket {
 public:
  using Bytes = std::span<const std::uint8_t>;

  /// It answers whoever sent to it last, or at first `peer_port`.
  static Socket udp(int port, int peer_port = 0);
  /// It serves the first client that connects.
  static Socket tcp(int port);

  /// Empty if nothing comes within that time. The bytes last until the next call.
  Bytes receive(int milliseconds = 0);
  /// Without a peer the bytes are dropped.
  void send(const void* bytes, std::size_t count) const;

 private:
  Socket(int type, int port, int peer_port);

  pipeline::Descriptor descriptor_;
  bool is_listening_;
  int peer_port_;
  std::vector<std::uint8_t> buffer_;
};

/// MAVLink over one.
class Channel {
 public:
  Channel(Socket socket, std::uint8_t system, std::uint8_t component)
      : socket_(std::move(socket)), system_(system), component_(component) {}

  template <typename Payload>
  void send(host::mavlink::Encode<Payload> encoder, const std::type_identity_t<Payload>& payload) {
    const Socket::Bytes bytes = codec_.encode(system_, component_, encoder, payload);
    socket_.send(bytes.data(), bytes.size());
  }
  /// All that has come, after waiting that long for the first of it.
  void poll(const std::function<void(const mavlink_message_t&)>& on_message, int milliseconds = 0);

 private:
  Socket socket_;
  host::mavlink::Codec codec_;
  std::uint8_t system_;
  std::uint8_t component_;
};

/// Moves this process, which must have one thread, to a network with nothing but loopback. Both simulators
/// listen on every interface, and their ports are fixed.
void enter_private_network();

}  // namespace nadir::bench
