#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "gateway/base/unique_fd.hpp"

// The Unix socket in the state folder, on which the daemon takes commands.
namespace metergate::control {

std::filesystem::path socket_file(const std::filesystem::path& state_dir);

// Replaces a socket that an earlier run left behind. Only its owner may connect. Throws Failure.
UniqueFd listen_in(const std::filesystem::path& state_dir);

// Not open if no daemon is listening. Throws Failure if we may not connect.
UniqueFd connect_in(const std::filesystem::path& state_dir);

// Each frame is a 32-bit length, high byte first, and that many bytes.
class FrameStream {
 public:
  // A frame that takes longer than `patience` to pass breaks the stream. With none, it waits.
  explicit FrameStream(int socket, std::optional<std::chrono::seconds> patience = {})
      : socket_(socket), patience_(patience) {}

  bool send(std::string_view frame);
  // Nothing if the peer has gone, is too slow, or sends more than `most` bytes.
  std::optional<std::string> receive(std::size_t most);

  bool peer_has_gone() const;
  bool can_send_at_once() const;

 private:
  using Deadline = std::chrono::steady_clock::time_point;

  Deadline deadline() const;
  bool wait(short event, Deadline until) const;
  bool send_all(std::string_view bytes, Deadline until);
  bool receive_all(std::string& into, std::size_t count, Deadline until);

  int socket_;
  std::optional<std::chrono::seconds> patience_;
};

}  // namespace metergate::control
