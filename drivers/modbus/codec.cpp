#include "drivers/modbus/codec.hpp"

#include <fmt/core.h>
#include <modbus.h>
#include <sys/select.h>
#include <sys/socket.h>

#include <array>
#include <memory>
#include <mutex>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"
#include "gateway/base/unique_fd.hpp"

namespace metergate::modbus {
namespace {

using link::Bytes;
using link::ByteView;

class Codec {
 public:
  // Never destroyed, so that a bus which is still running at exit cannot outlive it.
  static Codec& shared() {
    static auto* const codec = new Codec;
    return *codec;
  }

  Bytes frame(Framing framing, int unit, ByteView pdu) {
    Bytes request{link::octet(unit)};
    request.insert(request.end(), pdu.begin(), pdu.end());
    const std::scoped_lock lock(mutex_);
    const int size = ::modbus_send_raw_request(context(framing), request.data(),
                                               static_cast<int>(request.size()));
    Bytes frame(static_cast<std::size_t>(std::max(size, 0)));
    if (size <= 0 || ::recv(ours_.get(), frame.data(), frame.size(), 0) != size) {
      throw Failure("libmodbus cannot frame a request: {}", last_error());
    }
    return frame;
  }

  std::optional<Bytes> parse(Framing framing, int unit, ByteView frame) {
    std::array<std::uint8_t, MODBUS_MAX_ADU_LENGTH> reply{};
    modbus_t* const library = context(framing);
    const std::scoped_lock lock(mutex_);
    ::modbus_set_slave(library, unit);
    ::send(ours_.get(), frame.data(), frame.size(), MSG_NOSIGNAL);
    const int size = ::modbus_receive_confirmation(library, reply.data());
    if (std::cmp_not_equal(size, frame.size())) {
      while (::recv(theirs_.get(), reply.data(), reply.size(), 0) > 0) {
      }
      return std::nullopt;
    }
    const int header = ::modbus_get_header_length(library);
    if (reply.at(static_cast<std::size_t>(header - 1)) != unit) return std::nullopt;
    return Bytes(reply.begin() + header, reply.begin() + size - (framing == Framing::kRtu ? 2 : 0));
  }

 private:
  using Context = std::unique_ptr<modbus_t, decltype(&::modbus_free)>;

  Codec() {
    std::array<int, 2> pair{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, pair.data()) != 0) {
      throw Failure("cannot set up libmodbus: {}", last_error());
    }
    theirs_.reset(pair[0]);
    ours_.reset(pair[1]);
    if (theirs_.get() >= FD_SETSIZE || !rtu_ || !tcp_) {
      throw Failure("cannot set up libmodbus: no descriptor below {} is free", FD_SETSIZE);
    }
    for (modbus_t* library : {rtu_.get(), tcp_.get()}) {
      ::modbus_set_socket(library, theirs_.get());
      ::modbus_set_response_timeout(library, 0, 1);  // the whole frame is there already
      ::modbus_set_byte_timeout(library, 0, 1);
    }
  }

  modbus_t* context(Framing framing) const {
    return framing == Framing::kRtu ? rtu_.get() : tcp_.get();
  }

  std::mutex mutex_;
  UniqueFd theirs_;
  UniqueFd ours_;
  // Neither is ever connected, so the device and the address mean nothing.
  Context rtu_{::modbus_new_rtu("unused", 9600, 'N', 8, 1), ::modbus_free};
  Context tcp_{::modbus_new_tcp(nullptr, 0), ::modbus_free};
};

}  // namespace

void prepare_codec() { Codec::shared(); }

Bytes frame_request(Framing framing, int unit, ByteView pdu) {
  return Codec::shared().frame(framing, unit, pdu);
}

std::optional<Bytes> parse_reply(Framing framing, int unit, ByteView frame) {
  return Codec::shared().parse(framing, unit, frame);
}

std::string exception_text(int code) {
  const bool named =
      code > 0 && code < MODBUS_EXCEPTION_MAX && code != MODBUS_EXCEPTION_NOT_DEFINED;
  if (!named) return fmt::format("exception {}", code);
  return fmt::format("exception {} ({})", code, ::modbus_strerror(MODBUS_ENOBASE + code));
}

}  // namespace metergate::modbus
