#include "bench/sitl/socket.hpp"

#include <arpa/inet.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <bit>
#include <string>
#include <system_error>

#include "pipeline/io/files/output_file.hpp"

namespace nadir::bench {
namespace {

int checked(long result, const std::string& what) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), what);
  return static_cast<int>(result);
}

sockaddr loopback(int port) {
  return std::bit_cast<sockaddr>(
      sockaddr_in{AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}, {}});
}

}  // namespace

Socket::Socket(int type, int port, int peer_port)
    : descriptor_(checked(socket(AF_INET, type | SOCK_CLOEXEC, 0), "cannot open a socket")),
      is_listening_(type == SOCK_STREAM),
      peer_port_(peer_port),
      buffer_(1 << 16) {
  const sockaddr address = loopback(port);
  checked(bind(descriptor_.get(), &address, sizeof(address)), "cannot take port " + std::to_string(port));
  if (is_listening_) checked(listen(descriptor_.get(), 1), "cannot listen");
}

Socket Socket::udp(int port, int peer_port) { return {SOCK_DGRAM, port, peer_port}; }

Socket Socket::tcp(int port) { return {SOCK_STREAM, port, 0}; }

Socket::Bytes Socket::receive(int milliseconds) {
  pollfd wanted{descriptor_.get(), POLLIN, 0};
  if (::poll(&wanted, 1, milliseconds) <= 0) return {};
  if (is_listening_) {
    descriptor_ = pipeline::Descriptor(
        checked(accept4(descriptor_.get(), nullptr, nullptr, SOCK_CLOEXEC), "cannot accept"));
    const int on = 1;
    setsockopt(descriptor_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    is_listening_ = false;
    peer_port_ = 1;  // a connected socket ignores it
    return {};
  }
  sockaddr sender = loopback(peer_port_);
  socklen_t size = sizeof(sender);
  const int count = checked(recvfrom(descriptor_.get(), buffer_.data(), buffer_.size(), 0, &sender, &size),
                            "cannot receive");
  peer_port_ = ntohs(std::bit_cast<sockaddr_in>(sender).sin_port);
  return std::span(buffer_).first(count);
}

void Socket::send(const void* bytes, std::size_t count) const {
  if (peer_port_ == 0) return;
  const sockaddr address = loopback(peer_port_);
  checked(sendto(descriptor_.get(), bytes, count, MSG_NOSIGNAL, &address, sizeof(address)), "cannot send");
}

void Channel::poll(const std::function<void(const mavlink_message_t&)>& on_message, int milliseconds) {
  for (Socket::Bytes bytes = socket_.receive(milliseconds); !bytes.empty(); bytes = socket_.receive())
    codec_.decode(bytes, on_message);
}

void enter_private_network() {
  const std::string user = "0 " + std::to_string(geteuid()) + " 1";
  const std::string group = "0 " + std::to_string(getegid()) + " 1";
  if (unshare(CLONE_NEWNET) != 0) {
    // Any user may do it within a user namespace.
    checked(unshare(CLONE_NEWUSER | CLONE_NEWNET),
            "cannot make a private network; allow user namespaces, or run as root");
    const pipeline::GrowingFile groups("/proc/self/setgroups", "deny");
    const pipeline::GrowingFile user_map("/proc/self/uid_map", user);
    const pipeline::GrowingFile group_map("/proc/self/gid_map", group);
  }
  const pipeline::Descriptor any(
      checked(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), "cannot open a socket"));
  ifreq request{{"lo"}, {}};
  request.ifr_flags = IFF_UP;                                                     // NOLINT(*-union-access)
  checked(ioctl(any.get(), SIOCSIFFLAGS, &request), "cannot bring loopback up");  // NOLINT(*-vararg)
}

}  // namespace nadir::bench
