#include "host/config/address.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>

#include "nadir/types.hpp"

namespace nadir::host {
namespace {

/// In the order of LinkUrl::Kind.
constexpr auto kSchemes =
    std::to_array<std::string_view>({"udpin://", "udpout://", "tcpout://", "serial://"});

}  // namespace

std::optional<Address> Address::parse(std::string_view text, int largest) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  std::string_view place = text.substr(0, colon);
  if (place.starts_with('[') && place.ends_with(']')) place = place.substr(1, place.size() - 2);
  const std::string_view digits = text.substr(colon + 1);
  int number = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
  if (error != std::errc() || end != digits.end() || number < 0 || number > largest || place.empty())
    return std::nullopt;
  return Address{std::string(place), number};
}

std::string Address::text() const {
  const bool is_ipv6 = place.find(':') != std::string::npos && !place.starts_with('/');
  return is_ipv6 ? fmt::format("[{}]:{}", place, number) : fmt::format("{}:{}", place, number);
}

LinkUrl LinkUrl::parse(std::string_view text) {
  constexpr int kLargestBaud = 4'000'000;
  for (std::size_t i = 0; i < kSchemes.size(); ++i) {
    if (!text.starts_with(kSchemes[i])) continue;
    const auto kind = static_cast<Kind>(i);
    const std::string_view rest = text.substr(kSchemes[i].size());
    const auto address = kind == Kind::kSerial ? Address::parse(rest, kLargestBaud) : Address::parse(rest);
    if (address && address->number > 0 && (kind == Kind::kSerial) == address->place.starts_with('/'))
      return {kind, *address};
  }
  throw InputError(fmt::format(
      "'{}' is no MAVLink link; expected udpin://HOST:PORT, udpout://HOST:PORT, tcpout://HOST:PORT or "
      "serial:///dev/NAME:BAUD",
      text));
}

std::string LinkUrl::text() const {
  return std::string(kSchemes.at(static_cast<std::size_t>(kind))) + address.text();
}

}  // namespace nadir::host
