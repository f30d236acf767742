#include "pipeline/live/iio/iio_channel.hpp"

#include <bit>
#include <sstream>
#include <stdexcept>

#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {

IioChannel IioChannel::of_type(const std::string& type) {
  std::istringstream text(type);
  const auto takes = [&](char wanted) { return text.peek() == wanted && text.ignore(); };
  IioChannel channel;
  unsigned storage = 0;
  channel.is_big_endian = takes('b');
  const bool has_order = (channel.is_big_endian || takes('l')) && takes('e') && takes(':');
  channel.is_signed = takes('s') || takes('S');
  const bool is_whole = has_order && (channel.is_signed || takes('u') || takes('U')) &&
                        text >> channel.bits && takes('/') && text >> storage && takes('>') && takes('>') &&
                        text >> channel.shift;
  if (!is_whole || storage < 8 || storage > 64 || !std::has_single_bit(storage) || channel.bits == 0 ||
      channel.bits > storage || channel.shift > storage - channel.bits) {
    throw std::runtime_error("expected a channel's type such as le:s16/16>>0, found " + quoted_excerpt(type));
  }
  channel.bytes = storage / 8;
  return channel;
}

std::int64_t IioChannel::read(std::span<const std::uint8_t> record) const {
  std::uint64_t stored = 0;
  for (unsigned i = 0; i < bytes; ++i)
    stored = stored << 8U | record[place + (is_big_endian ? i : bytes - 1 - i)];
  const std::uint64_t at_top = stored << (64 - bits - shift);
  return is_signed ? static_cast<std::int64_t>(at_top) >> (64 - bits)
                   : static_cast<std::int64_t>(at_top >> (64 - bits));
}

}  // namespace nadir::pipeline
