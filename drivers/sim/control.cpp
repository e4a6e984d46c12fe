#include "drivers/sim/control.hpp"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <optional>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::sim {
namespace {

constexpr std::size_t kLongestLine = 65536;
constexpr std::string_view kErrorMark = "error: ";

// Binds or connects a new socket. It is empty if that fails.
UniqueFd unix_socket(const std::filesystem::path& path, decltype(::connect)* attach) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.native().size() >= sizeof address.sun_path) {
    throw InputError("the path {} is too long for a socket", path.string());
  }
  path.native().copy(address.sun_path, sizeof address.sun_path);
  UniqueFd fd(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (attach(fd.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) return {};
  return fd;
}

// Nothing if the line is too long, or its sender stalls.
std::optional<std::string> receive_line(int fd, int patience_s) {
  const timeval patience{patience_s, 0};
  ::setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  std::string line;
  for (char letter = 0; line.size() < kLongestLine; line += letter) {
    const auto count = ::read(fd, &letter, 1);
    if (count < 0) break;
    if (count == 0 || letter == '\n') return line;
  }
  return std::nullopt;
}

void send_line(int fd, std::string line) {
  line += '\n';
  ::send(fd, line.data(), line.size(), MSG_NOSIGNAL);
}

}  // namespace

ControlSocket::ControlSocket(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code error;
  if (std::filesystem::is_socket(path_, error) && !unix_socket(path_, ::connect)) {
    std::filesystem::remove(path_, error);
  }
  listener_ = unix_socket(path_, ::bind);
  if (!listener_ || ::chmod(path_.c_str(), 0600) != 0 || ::listen(fd(), 16) != 0) {
    throw Failure("cannot listen on {}: {}", path_.string(), last_error());
  }
}

ControlSocket::~ControlSocket() { ::unlink(path_.c_str()); }

void ControlSocket::serve_one(const std::function<std::string(const std::string&)>& obey) {
  const UniqueFd peer(::accept4(fd(), nullptr, nullptr, SOCK_CLOEXEC));
  const auto line = receive_line(peer.get(), 10);
  if (!line) return;
  try {
    send_line(peer.get(), obey(*line));
  } catch (const std::runtime_error& error) {
    send_line(peer.get(), std::string(kErrorMark) + error.what());
  }
}

std::string ControlSocket::send(const std::filesystem::path& path, const std::string& line) {
  const UniqueFd fd = unix_socket(path, ::connect);
  if (!fd) throw Failure("no simulator listens on {}: {}", path.string(), last_error());
  send_line(fd.get(), line);
  const auto answer = receive_line(fd.get(), 60);
  if (!answer || answer->empty())
    throw Failure("the simulator on {} gave no answer", path.string());
  if (answer->starts_with(kErrorMark)) throw InputError("{}", answer->substr(kErrorMark.size()));
  return *answer;
}

}  // namespace metergate::sim
