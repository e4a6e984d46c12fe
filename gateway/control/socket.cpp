#include "gateway/control/socket.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <algorithm>
#include <array>

#include "gateway/base/errors.hpp"
#include "gateway/base/files.hpp"

namespace metergate::control {
namespace {

constexpr const char* kSocketName = "console.sock";

// An address holds 107 bytes, so a longer path goes through a descriptor of its folder.
class SocketAddress {
 public:
  explicit SocketAddress(const std::filesystem::path& state_dir) {
    std::string path = socket_file(state_dir);
    if (path.size() >= sizeof address_.sun_path) {
      folder_.reset(::open(state_dir.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
      path = fmt::format("/proc/self/fd/{}/{}", folder_.get(), kSocketName);
    }
    std::ranges::copy(path, address_.sun_path);
  }

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&address_); }

 private:
  UniqueFd folder_;
  sockaddr_un address_{.sun_family = AF_UNIX};
};

UniqueFd new_socket() { return UniqueFd(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)); }

short ready_now(int socket, short events) {
  pollfd watched{socket, events, 0};
  return ::poll(&watched, 1, 0) > 0 ? watched.revents : short{0};
}

}  // namespace

std::filesystem::path socket_file(const std::filesystem::path& state_dir) {
  return state_dir / kSocketName;
}

UniqueFd listen_in(const std::filesystem::path& state_dir) {
  const auto file = socket_file(state_dir);
  ::unlink(file.c_str());
  UniqueFd socket = new_socket();
  if (!socket || ::bind(socket.get(), SocketAddress(state_dir).get(), sizeof(sockaddr_un)) != 0 ||
      ::chmod(file.c_str(), 0600) != 0 || ::listen(socket.get(), SOMAXCONN) != 0) {
    throw Failure("cannot listen on {}: {}", file.string(), last_error());
  }
  return socket;
}

UniqueFd connect_in(const std::filesystem::path& state_dir) {
  const SocketAddress address(state_dir);
  UniqueFd socket = new_socket();
  if (socket && ::connect(socket.get(), address.get(), sizeof(sockaddr_un)) == 0) return socket;
  if (errno == ENOENT || errno == ECONNREFUSED || errno == ENOTDIR) return {};
  throw Failure(
      "cannot reach the daemon at {}: {}{}", socket_file(state_dir).string(), last_error(),
      errno == EACCES
          ? "; only members of its viewer_group and technician_group may, and only while it runs"
          : "");
}

FrameStream::Deadline FrameStream::deadline() const {
  return patience_ ? std::chrono::steady_clock::now() + *patience_ : Deadline::max();
}

bool FrameStream::wait(short event, Deadline until) const {
  for (auto now = std::chrono::steady_clock::now(); now < until;
       now = std::chrono::steady_clock::now()) {
    pollfd watched{socket_, event, 0};
    if (::poll(&watched, 1, 1000) > 0) return true;
  }
  return false;
}

bool FrameStream::send_all(std::string_view bytes, Deadline until) {
  while (!bytes.empty()) {
    if (!wait(POLLOUT, until)) return false;
    const ssize_t sent = ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent < 0 && errno != EINTR && errno != EAGAIN) return false;
    if (sent > 0) bytes.remove_prefix(static_cast<std::size_t>(sent));
  }
  return true;
}

bool FrameStream::receive_all(std::string& into, std::size_t count, Deadline until) {
  std::array<char, 16384> block{};
  into.reserve(count);
  while (into.size() < count) {
    if (!wait(POLLIN, until)) return false;
    const ssize_t got =
        ::recv(socket_, block.data(), std::min(block.size(), count - into.size()), MSG_DONTWAIT);
    if (got == 0 || (got < 0 && errno != EINTR && errno != EAGAIN)) return false;
    if (got > 0) into.append(block.data(), static_cast<std::size_t>(got));
  }
  return true;
}

bool FrameStream::send(std::string_view frame) {
  std::string length;
  for (const int shift : {24, 16, 8, 0}) length += static_cast<char>(frame.size() >> shift);
  const Deadline until = deadline();
  return send_all(length, until) && send_all(frame, until);
}

std::optional<std::string> FrameStream::receive(std::size_t most) {
  const Deadline until = deadline();
  std::string header;
  if (!receive_all(header, 4, until)) return std::nullopt;
  std::size_t length = 0;
  for (const char byte : header) length = length << 8 | static_cast<unsigned char>(byte);
  std::string frame;
  if (length > most || !receive_all(frame, length, until)) return std::nullopt;
  return frame;
}

bool FrameStream::peer_has_gone() const { return ready_now(socket_, POLLRDHUP) != 0; }

bool FrameStream::can_send_at_once() const { return (ready_now(socket_, POLLOUT) & POLLOUT) != 0; }

}  // namespace metergate::control
