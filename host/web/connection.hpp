#pragma once

#include <memory>
#include <utility>
// Boost 1.74's Asio lacks the include above.
#include <boost/asio/ip/tcp.hpp>

#include "host/web/routes.hpp"

namespace nadir::host::web {

/// What the connections of one server share.
struct Site {
  Routes routes;
  pipeline::Counters* counters;
  int connections = 0;
  int streams = 0;
};

/// Answers a client's requests until it leaves, stalls or is refused. `site` must outlive the socket's
/// context.
void start_connection(boost::asio::ip::tcp::socket socket, Site& site);

}  // namespace nadir::host::web
