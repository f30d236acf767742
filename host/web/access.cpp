#include "host/web/access.hpp"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "host/config/address.hpp"
#include "nadir/types.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::host::web {
namespace {

using pipeline::lower_case;

/// In a time that does not tell how much of a guess was right.
bool is_secret(std::string_view guess, std::string_view secret) {
  std::size_t difference = guess.size() ^ secret.size();
  for (std::size_t i = 0; i < guess.size(); ++i)
    difference |= static_cast<unsigned char>(guess[i] ^ secret[i % secret.size()]);
  return difference == 0;
}

std::string_view token_in_query(std::string_view target) {
  for (const std::string_view key : {"?token=", "&token="}) {
    const std::size_t start = target.find(key);
    if (start == std::string_view::npos) continue;
    const std::string_view rest = target.substr(start + key.size());
    return rest.substr(0, rest.find('&'));
  }
  return {};
}

}  // namespace

Access::Access(std::vector<std::string> names, std::string token)
    : names_(std::move(names)), token_(std::move(token)) {
  if (lower_case(token_).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") != std::string::npos)
    throw InputError("expected only letters, digits, '-', '_' and '.' in web_token");
  std::array<char, 256> own{};
  gethostname(own.data(), own.size() - 1);
  names_.insert(names_.end(), {"localhost", own.data(), std::string(own.data()) + ".local"});
  for (std::string& name : names_) name = lower_case(name);
}

bool Access::knows(std::string_view host) const {
  const bool has_port = host.find(':') != std::string_view::npos && !host.ends_with(']');
  const std::optional<Address> address = Address::parse(std::string(host) + (has_port ? "" : ":80"));
  if (!address) return false;
  // Another site can point a name of its own at us, but not an address.
  in6_addr number{};
  return inet_pton(AF_INET, address->place.c_str(), &number) == 1 ||
         inet_pton(AF_INET6, address->place.c_str(), &number) == 1 ||
         std::ranges::count(names_, lower_case(address->place)) > 0;
}

bool Access::has_token(const Request& request) const {
  return token_.empty() || is_secret(request.authorization, "Bearer " + token_) ||
         is_secret(token_in_query(request.target), token_);
}

std::optional<Response> Access::refusal(const Request& request, bool data) const {
  const auto refuse = [](unsigned status, const char* reason) {
    return Response{.status = status, .body = reason};
  };
  if (!knows(request.host)) return refuse(403, "This host name is not allowed; add it to web_hosts.\n");
  const std::string host = lower_case(request.host);
  const std::string origin = lower_case(request.origin);
  const bool is_own_origin = origin.empty() || origin == "http://" + host || origin == "https://" + host;
  if (!is_own_origin || (data && (request.fetch_site == "cross-site" || request.fetch_site == "same-site")))
    return refuse(403, "Pages of other origins may not read this.\n");
  if (request.method != "GET" && request.method != "HEAD") return refuse(405, "This server is read-only.\n");
  if (data && !has_token(request))
    return refuse(401, "Expected ?token=TOKEN or the header Authorization: Bearer TOKEN.\n");
  return std::nullopt;
}

}  // namespace nadir::host::web
