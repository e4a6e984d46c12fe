#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "gateway/base/unique_fd.hpp"

namespace metergate::sim {

// A Unix socket, for its owner alone, that takes one line on each connection and answers with one.
class ControlSocket {
 public:
  explicit ControlSocket(std::filesystem::path path);  // throws Failure
  ControlSocket(const ControlSocket&) = delete;
  ControlSocket& operator=(const ControlSocket&) = delete;
  ~ControlSocket();

  int fd() const { return listener_.get(); }

  // What `obey` throws becomes an answer that begins with "error: ".
  void serve_one(const std::function<std::string(const std::string&)>& obey);

  // The other end. Throws InputError if the command is refused.
  static std::string send(const std::filesystem::path& path, const std::string& line);

 private:
  std::filesystem::path path_;
  UniqueFd listener_;
};

}  // namespace metergate::sim
