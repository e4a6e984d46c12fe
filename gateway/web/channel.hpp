#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

struct ssl_st;
struct ssl_ctx_st;

namespace metergate::web {

using Deadline = std::chrono::steady_clock::time_point;
using TlsContext = std::shared_ptr<ssl_ctx_st>;

// Throws Failure if the files cannot be read or do not belong together.
TlsContext load_tls(const std::filesystem::path& cert_file, const std::filesystem::path& key_file);

// The bytes of one connection, in TLS or not. Nothing waits beyond its deadline.
class Channel {
 public:
  // The socket does not block, and stays the caller's.
  Channel(int socket, const TlsContext& tls);

  // Appends up to `most` bytes. False at the end, the deadline or an error.
  bool receive(std::string& into, std::size_t most, Deadline deadline);

  // False if some are left at the deadline; they go before the next ones.
  bool send(std::string_view bytes, Deadline deadline);
  bool has_unsent() const { return !unsent_.empty(); }

  bool peer_has_left() const;

  // Closing on unread bytes would reset the connection, and the peer would lose our last answer.
  void finish(Deadline deadline);

 private:
  bool wait_to_retry(int status, short events, Deadline deadline) const;

  int socket_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> tls_;
  std::string unsent_;
};

}  // namespace metergate::web
