#include "host/web/server.hpp"

#include <fmt/core.h>

#include "host/config/address.hpp"
#include "host/web/connection.hpp"
#include "nadir/types.hpp"
// After the header that mends Boost 1.74's includes.
#include <boost/asio/steady_timer.hpp>

namespace nadir::host::web {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

constexpr int kMostConnections = 64;

Address parse_address(const std::string& text) {
  const bool has_host = text.find(':') != std::string::npos && !text.starts_with(':');
  const auto address =
      Address::parse(has_host ? text : "127.0.0.1:" + text.substr(text.starts_with(':') ? 1 : 0));
  if (!address) throw InputError(fmt::format("web is '{}'; expected PORT or HOST:PORT", text));
  return *address;
}

}  // namespace

class Server::Listener {
 public:
  Listener(const Address& address, const ServiceSettings& settings, const Sources& sources)
      : site_{Routes(settings, address.place, sources), &sources.telemetry->counters},
        acceptor_(io_),
        timer_(io_) {
    try {
      const auto found =
          tcp::resolver(io_).resolve(address.place, std::to_string(address.number), tcp::resolver::passive);
      acceptor_ = tcp::acceptor(io_, found.begin()->endpoint());
    } catch (const boost::system::system_error& error) {
      throw InputError(fmt::format("cannot serve the page at {}: {}; choose another --web", address.text(),
                                   error.code().message()));
    }
    endpoint_ = acceptor_.local_endpoint();
    if (!endpoint_.address().is_loopback() && settings.web_token.empty())
      sources.telemetry->warn("anyone on the network can see the page and the camera; consider a web_token");
    tick();
  }

  [[nodiscard]] const tcp::endpoint& endpoint() const { return endpoint_; }

  void run(const std::stop_token& stop) {
    const std::stop_callback on_stop(stop, [&] { io_.stop(); });
    io_.run();
  }

 private:
  void accept() {
    acceptor_.async_accept([this](const error_code& error, tcp::socket socket) {
      is_accepting_ = !error;  // out of descriptors, say; the next tick tries again
      if (error) return;
      site_.connections < kMostConnections ? start_connection(std::move(socket), site_)
                                           : site_.counters->add(pipeline::Counter::kWebRefused);
      accept();
    });
  }

  void tick() {
    site_.routes.tick();
    if (!std::exchange(is_accepting_, true)) accept();
    timer_.expires_after(std::chrono::milliseconds(100));
    timer_.async_wait([this](const error_code&) { tick(); });
  }

  Site site_;
  asio::io_context io_{1};  // its handlers own the connections
  tcp::acceptor acceptor_;
  asio::steady_timer timer_;
  tcp::endpoint endpoint_;
  bool is_accepting_ = false;
};

Server::Server(const ServiceSettings& settings, const Sources& sources)
    : listener_(std::make_unique<Listener>(parse_address(settings.web), settings, sources)),
      thread_(sources.telemetry->start_thread(
          "web", [this](const std::stop_token& stop) { listener_->run(stop); })) {}

Server::~Server() = default;

std::string Server::url() const {
  const tcp::endpoint& endpoint = listener_->endpoint();
  const std::string host = endpoint.address().is_unspecified() ? "localhost" : endpoint.address().to_string();
  return fmt::format("http://{}/", Address{host, endpoint.port()}.text());
}

}  // namespace nadir::host::web
