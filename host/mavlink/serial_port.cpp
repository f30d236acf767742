#include "host/mavlink/serial_port.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <termios.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "nadir/types.hpp"
#include "pipeline/estimator/text/joined.hpp"

namespace nadir::host::mavlink {
namespace {

// Asio's serial port lacks 1500000, which is a usual rate between a Jetson and an autopilot.
constexpr auto kBauds = std::to_array<int>({9600, 19200, 38400, 57600, 115200, 230400, 460800, 500000, 921600,
                                            1000000, 1500000, 2000000, 3000000, 4000000});
constexpr auto kSpeeds =
    std::to_array<speed_t>({B9600, B19200, B38400, B57600, B115200, B230400, B460800, B500000, B921600,
                            B1000000, B1500000, B2000000, B3000000, B4000000});

speed_t speed_of(int baud) {
  const auto* const found = std::ranges::find(kBauds, baud);
  if (found == kBauds.end())
    throw InputError(fmt::format("the baud rate is {}; expected one of {}", baud, pipeline::joined(kBauds)));
  return kSpeeds.at(found - kBauds.begin());
}

}  // namespace

void check_baud(int baud) { speed_of(baud); }

pipeline::Descriptor open_serial_port(const Address& port) {
  const auto check = [](int result) {
    if (result < 0) throw std::system_error(errno, std::generic_category());
  };
  pipeline::Descriptor device(open(port.place.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  check(device.get());
  termios mode{};
  check(tcgetattr(device.get(), &mode));
  cfmakeraw(&mode);
  mode.c_cflag = (mode.c_cflag | CLOCAL | CREAD) & ~(CSTOPB | CRTSCTS);
  mode.c_iflag &= ~(IXOFF | IXANY);
  check(cfsetspeed(&mode, speed_of(port.number)));
  check(tcsetattr(device.get(), TCSANOW, &mode));
  check(tcflush(device.get(), TCIOFLUSH));  // what waited there is stale
  return device;
}

}  // namespace nadir::host::mavlink
