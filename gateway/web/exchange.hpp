#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

#include "gateway/web/channel.hpp"

namespace metergate::web {

// Ends a request with that HTTP status.
class Refusal : public std::runtime_error {
 public:
  Refusal(int status, const std::string& cause) : std::runtime_error(cause), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

// One HTTP request and its answer. The body is read only when it is asked for, so a stranger
// cannot make the daemon hold one.
class Exchange {
 public:
  // `received` holds what came after the connection's last request.
  Exchange(Channel& channel, std::string& received, std::string peer)
      : channel_(channel), received_(received), peer_(std::move(peer)) {}

  // False if no request came in time. Throws Refusal.
  bool read_head();

  const std::string& peer() const { return peer_; }
  const std::string& method() const { return method_; }
  const std::string& path() const { return path_; }
  // By its name in lower case; empty if there is none.
  std::string header(const std::string& name) const;

  std::uint64_t unread_bytes() const { return unread_; }
  // These take the next part of the body, and throw Refusal.
  std::string read(std::size_t count);
  std::string read_line(std::size_t most);

  void add_header(std::string_view name, std::string_view value);
  // Sends a part of an answer with status 200. It never waits: a part is left out if the client has
  // not taken the last one. False if the client has left.
  bool offer(std::string_view type, std::string_view part);
  bool is_client_there() const { return !channel_.peer_has_left(); }
  // The whole answer, or its last part.
  void answer(int status, std::string_view type, std::string_view body);

  bool keeps_connection() const { return keep_alive_ && unread_ == 0; }

 private:
  std::string head(int status, std::string_view type, std::string_view framing) const;
  void receive_body(std::string& into, std::size_t most);

  Channel& channel_;
  std::string& received_;
  std::string peer_;
  std::string method_;
  std::string path_;
  std::map<std::string, std::string> headers_;
  std::uint64_t unread_ = 0;
  Deadline body_deadline_;
  std::string added_headers_;
  bool keep_alive_ = false;
  bool in_parts_ = false;
};

}  // namespace metergate::web
