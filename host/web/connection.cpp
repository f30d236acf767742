#include "host/web/connection.hpp"

#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/write.hpp>
#include <sstream>

namespace nadir::host::web {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;
using namespace std::chrono_literals;
using pipeline::Counter;

constexpr std::size_t kLargestHeader = 8192;  // bytes
constexpr int kMostStreams = 8;
constexpr auto kPatience = 10s;
constexpr auto kUpdateEvery = 100ms;
/// Small, so that a client that stalls misses updates instead of getting old ones. Bytes.
constexpr int kStreamBuffer = 8192;

std::string_view view(beast::string_view text) { return {text.data(), text.size()}; }

std::string header_of(const Response& response, bool stays_open) {
  http::response<http::empty_body> header(static_cast<http::status>(response.status), 11);
  header.set(http::field::content_type, std::string(response.type));
  header.set(http::field::cache_control, "no-store");
  header.set(
      "Content-Security-Policy",
      "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'");
  header.set("X-Content-Type-Options", "nosniff");
  header.set("Referrer-Policy", "no-referrer");
  if (response.status == 401) header.set(http::field::www_authenticate, "Bearer");
  if (response.status == 405) header.set(http::field::allow, "GET, HEAD");
  if (response.type != kEventStream) header.content_length(response.body.size());
  header.keep_alive(stays_open);
  return (std::ostringstream() << header.base()).str();
}

class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(asio::ip::tcp::socket socket, Site& site)
      : stream_(std::move(socket)), timer_(stream_.get_executor()), site_(&site) {
    ++site_->connections;
  }
  Connection(const Connection&) = delete;
  Connection(Connection&&) = delete;
  Connection& operator=(const Connection&) = delete;
  Connection& operator=(Connection&&) = delete;
  ~Connection() {
    --site_->connections;
    site_->streams -= is_stream_ ? 1 : 0;
  }

  void read() {
    parser_.emplace().header_limit(kLargestHeader);
    stream_.expires_after(kPatience);
    http::async_read_header(stream_, buffer_, *parser_,
                            Then([self = shared_from_this()](const beast::error_code& error, std::size_t) {
                              self->answer(error);
                            }));
  }

 private:
  using Then = std::function<void(const beast::error_code&, std::size_t)>;

  Response respond(const beast::error_code& error) {
    if (error == http::error::header_limit || error == http::error::buffer_overflow)
      return {.status = 431, .body = "The request is too long.\n"};
    if (error) return {.status = 400, .body = "Expected a short HTTP request.\n"};
    const auto& request = parser_.value().get();
    Response response = site_->routes.answer(
        {view(request.method_string()), view(request.target()), view(request["Host"]),
         view(request["Origin"]), view(request["Sec-Fetch-Site"]), view(request["Authorization"])});
    if (response.type == kEventStream && site_->streams >= kMostStreams)
      return {.status = 429, .body = "There are too many viewers.\n"};
    return response;
  }

  void answer(const beast::error_code& error) {
    const bool is_malformed = error.category() == make_error_code(http::error::bad_method).category() &&
                              error != http::error::end_of_stream;
    if (error && !is_malformed) return;
    const Response response = respond(error);
    const bool is_refused = response.status / 100 == 4;
    const bool is_head = !error && parser_.value().get().method() == http::verb::head;
    site_->counters->add(Counter::kWebRefused, is_refused ? 1 : 0);
    is_stream_ = response.type == kEventStream && !is_head;
    // A body is never read, so nothing can follow one.
    const bool stays_open = !is_refused && response.type != kEventStream && parser_.value().is_done() &&
                            parser_.value().keep_alive();
    write(header_of(response, stays_open) + (is_head ? "" : response.body), [this, stays_open] {
      if (stays_open) read();
    });
    if (!is_stream_) return;
    ++site_->streams;
    setsockopt(stream_.socket().native_handle(), SOL_SOCKET, SO_SNDBUF, &kStreamBuffer,
               sizeof(kStreamBuffer));
    plan_update();
  }

  void write(std::string bytes, std::function<void()> next) {
    sending_ = std::move(bytes);
    stream_.expires_after(kPatience);
    asio::async_write(stream_, asio::buffer(sending_),
                      Then([self = shared_from_this(), next = std::move(next)](const beast::error_code& error,
                                                                               std::size_t) {
                        self->sending_.clear();
                        error ? self->stream_.close() : next();
                      }));
  }

  void plan_update() {
    timer_.expires_after(kUpdateEvery);
    timer_.async_wait([self = shared_from_this()](const beast::error_code&) { self->update(); });
  }

  void update() {
    if (!stream_.socket().is_open()) return;
    sending_.empty() ? write(site_->routes.stream_update(last_event_), [] {})
                     : site_->counters->add(Counter::kWebDropped);
    plan_update();
  }

  beast::tcp_stream stream_;
  asio::steady_timer timer_;
  Site* site_;
  beast::flat_buffer buffer_{2 * kLargestHeader};
  std::optional<http::request_parser<http::empty_body>> parser_;
  std::string sending_;
  bool is_stream_ = false;
  std::uint64_t last_event_ = 0;
};

}  // namespace

void start_connection(asio::ip::tcp::socket socket, Site& site) {
  std::make_shared<Connection>(std::move(socket), site)->read();
}

}  // namespace nadir::host::web
