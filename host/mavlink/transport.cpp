#include "host/mavlink/transport.hpp"

#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include <utility>
// Boost 1.74's Asio lacks the include above.
#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/udp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>

#include "host/mavlink/serial_port.hpp"

namespace nadir::host::mavlink {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using asio::ip::tcp;
using asio::ip::udp;
using boost::system::error_code;

class Reopening : public Transport {
 public:
  Reopening(asio::io_context& io, LinkUrl url, Handlers handlers)
      : url_(std::move(url)), handlers_(std::move(handlers)), timer_(io) {
    after(0ms, [this] { open(); });
  }

 protected:
  [[nodiscard]] const LinkUrl& url() const { return url_; }
  asio::mutable_buffer buffer() { return asio::buffer(bytes_); }
  [[nodiscard]] Bytes received(std::size_t count) const { return std::span(bytes_).first(count); }
  void deliver(std::size_t count) { handlers_.on_bytes(received(count)); }

  /// Cancels what was planned before.
  void after(std::chrono::milliseconds span, std::function<void()> action) {
    timer_.expires_after(span);
    timer_.async_wait([action = std::move(action)](const error_code& error) {
      if (!error) action();
    });
  }
  void fail(const std::string& cause) {
    close();
    handlers_.on_failure(cause);
    after(500ms, [this] { open(); });
  }
  /// An aborted operation is the echo of an earlier failure.
  bool failed(const error_code& error) {
    if (error && error != asio::error::operation_aborted) fail(error.message());
    return error.failed();
  }

 private:
  virtual void open() = 0;
  virtual void close() = 0;

  LinkUrl url_;
  Handlers handlers_;
  asio::steady_timer timer_;
  std::array<std::uint8_t, 8192> bytes_{};
};

class Datagrams final : public Reopening {
 public:
  Datagrams(asio::io_context& io, LinkUrl url, Handlers handlers)
      : Reopening(io, std::move(url), std::move(handlers)), resolver_(io), socket_(io) {}

  bool send(Bytes message) override {
    bool sent = false;
    for (const udp::endpoint& peer : peers_) {
      error_code error;
      sent = socket_.send_to(asio::buffer(message.data(), message.size()), peer, 0, error) > 0 || sent;
    }
    return sent;
  }

 private:
  [[nodiscard]] bool listens() const { return url().kind == LinkUrl::Kind::kUdpIn; }

  void open() override {
    resolver_.async_resolve(url().address.place, std::to_string(url().address.number),
                            [this](const error_code& error, const udp::resolver::results_type& found) {
                              if (failed(error)) return;
                              // Autopilots and their simulators rarely listen on IPv6.
                              // NOLINTNEXTLINE(modernize-use-ranges): Asio's results are no range to C++20.
                              const auto v4 = std::find_if(found.begin(), found.end(), [](const auto& entry) {
                                return entry.endpoint().address().is_v4();
                              });
                              open_at(v4 != found.end() ? *v4 : *found.begin());
                            });
  }

  void open_at(const udp::endpoint& endpoint) {
    try {
      socket_.open(endpoint.protocol());
      socket_.non_blocking(true);
      listens() ? socket_.bind(endpoint) : aim_at(endpoint);
    } catch (const boost::system::system_error& error) {
      fail(error.code().message());
      return;
    }
    receive();
  }

  /// A connected socket hears its peer alone. A broadcast has none, and the kernel refuses to connect to it.
  void aim_at(const udp::endpoint& peer) {
    error_code error;
    if (!peer.address().is_multicast()) socket_.connect(peer, error);
    if (error && error != asio::error::access_denied) throw boost::system::system_error(error);
    socket_.set_option(udp::socket::broadcast(error.failed()));
    peers_.push_back(peer);
  }

  void receive() {
    socket_.async_receive_from(buffer(), sender_, [this](const error_code& error, std::size_t count) {
      // A peer that is not running yet is no fault of the socket's.
      if (error != asio::error::connection_refused && failed(error)) return;
      if (listens() && count > 0 && received(count).front() >= kLowestMarker) remember_sender();
      deliver(count);
      receive();
    });
  }

  void remember_sender() {
    std::erase(peers_, sender_);
    peers_.push_back(sender_);
    if (peers_.size() > kMostPeers) peers_.erase(peers_.begin());
  }

  void close() override {
    socket_ = udp::socket(socket_.get_executor());
    peers_.clear();
  }

  static constexpr std::size_t kMostPeers = 4;
  static constexpr std::uint8_t kLowestMarker = 0xFD;  // with which a MAVLink frame begins

  udp::resolver resolver_;
  udp::socket socket_;
  udp::endpoint sender_;
  std::vector<udp::endpoint> peers_;
};

/// A serial port or a TCP connection.
class Stream final : public Reopening {
 public:
  Stream(asio::io_context& io, LinkUrl url, Handlers handlers)
      : Reopening(io, std::move(url), std::move(handlers)), resolver_(io), connecting_(io), stream_(io) {}

  bool send(Bytes message) override {
    // Bytes in the kernel: on a port they wait for the wire, and on TCP also for their acknowledgement.
    // Short messages get more room, or a line that ODOMETRY fills would carry no heartbeat.
    const int largest_backlog = (is_serial() ? 500 : 2000) + (message.size() < 100 ? 500 : 0);
    int backlog = 0;
    if (!stream_.is_open() || !flush()) return false;
    if (ioctl(stream_.native_handle(), TIOCOUTQ, &backlog) == 0 && backlog > largest_backlog) return false;
    unsent_.assign(message.begin(), message.end());
    flush();
    return stream_.is_open();
  }

 private:
  [[nodiscard]] bool is_serial() const { return url().kind == LinkUrl::Kind::kSerial; }

  /// True if nothing is left of the last message.
  bool flush() {
    if (unsent_.empty()) return true;
    error_code error;
    unsent_.erase(unsent_.begin(), unsent_.begin() + stream_.write_some(asio::buffer(unsent_), error));
    return error != asio::error::would_block && !failed(error) && unsent_.empty();
  }

  void open() override {
    try {
      is_serial() ? adopt(open_serial_port(url().address).release()) : connect();
    } catch (const std::runtime_error& error) {
      fail(error.what());
    }
  }

  void connect() {
    resolver_.async_resolve(url().address.place, std::to_string(url().address.number),
                            [this](const error_code& error, const auto& found) {
                              if (failed(error)) return;
                              after(3s, [this] {
                                if (!stream_.is_open()) fail("it does not answer");
                              });
                              asio::async_connect(connecting_, found,
                                                  [this](const error_code& refusal, const tcp::endpoint&) {
                                                    if (!connecting_.is_open() && !refusal)
                                                      return;  // given up a moment ago
                                                    if (!failed(refusal)) adopt_connection();
                                                  });
                            });
  }

  void adopt_connection() {
    constexpr int kOn = 1;
    constexpr unsigned kLongestSilence = 5000;  // ms; without it a dead peer is noticed after minutes
    setsockopt(connecting_.native_handle(), IPPROTO_TCP, TCP_NODELAY, &kOn, sizeof(kOn));
    setsockopt(connecting_.native_handle(), IPPROTO_TCP, TCP_USER_TIMEOUT, &kLongestSilence,
               sizeof(kLongestSilence));
    adopt(connecting_.release());
  }

  void adopt(int descriptor) {
    stream_.assign(descriptor);
    stream_.non_blocking(true);
    receive();
  }

  void receive() {
    stream_.async_read_some(buffer(), [this](const error_code& error, std::size_t count) {
      if (!stream_.is_open() || failed(error)) return;
      deliver(count);
      if (stream_.is_open()) receive();
    });
  }

  void close() override {
    connecting_ = tcp::socket(connecting_.get_executor());
    stream_ = asio::posix::stream_descriptor(stream_.get_executor());
    unsent_.clear();
  }

  tcp::resolver resolver_;
  tcp::socket connecting_;
  asio::posix::stream_descriptor stream_;
  std::vector<std::uint8_t> unsent_;
};

}  // namespace

std::unique_ptr<Transport> make_transport(asio::io_context& io, const LinkUrl& url,
                                          Transport::Handlers handlers) {
  if (url.kind == LinkUrl::Kind::kUdpIn || url.kind == LinkUrl::Kind::kUdpOut)
    return std::make_unique<Datagrams>(io, url, std::move(handlers));
  return std::make_unique<Stream>(io, url, std::move(handlers));
}

}  // namespace nadir::host::mavlink
