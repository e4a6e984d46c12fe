#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "drivers/sim/port.hpp"
#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::sim {
namespace {

constexpr std::size_t kMostConnections = 16;

void switch_on(int fd, int level, int option) {
  const int yes = 1;
  ::setsockopt(fd, level, option, &yes, sizeof yes);
}

class TcpPort final : public Port {
 public:
  TcpPort(Bus& bus, Framing framing, std::string host, int port)
      : Port(bus), framing_(framing), host_(std::move(host)), port_(port) {
    open({});
  }

  int port() const { return port_; }

 private:
  void open(Time /*now*/) override {
    sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(static_cast<in_port_t>(port_))};
    if (::inet_pton(AF_INET, host_.c_str(), &address.sin_addr) != 1) {
      throw InputError("\"{}\" is not an IPv4 address, such as 127.0.0.1", host_);
    }
    listener_.reset(::socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    switch_on(listener(), SOL_SOCKET, SO_REUSEADDR);
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof address;
    if (::bind(listener(), generic, size) != 0 || ::listen(listener(), 16) != 0 ||
        ::getsockname(listener(), generic, &size) != 0) {
      throw Failure("cannot listen on {}:{}: {}", host_, port_, last_error());
    }
    port_ = ntohs(address.sin_port);
  }

  void close() override { listener_.reset(); }
  int listener() const override { return listener_.get(); }

  void accept(Time now) override {
    UniqueFd peer(::accept4(listener(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!peer) return;
    switch_on(peer.get(), IPPROTO_TCP, TCP_NODELAY);
    if (streams_.size() == kMostConnections) streams_.pop_front();
    streams_.emplace_back(std::move(peer), bus_, framing_, false, now);
  }

  Framing framing_;
  std::string host_;
  int port_;
  UniqueFd listener_;
};

}  // namespace

std::unique_ptr<Port> open_tcp_port(Bus& bus, Framing framing, const std::string& host, int& port) {
  auto opened = std::make_unique<TcpPort>(bus, framing, host, port);
  port = opened->port();
  return opened;
}

}  // namespace metergate::sim
