#pragma once

#include <atomic>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>

#include "gateway/web/exchange.hpp"
#include "gateway/web/logins.hpp"

namespace metergate::web {

// What each address gives, and to whom.
class Routes {
 public:
  Routes(service::Gateway& gateway, const config::Web& settings);

  // Reads a request and answers it; false if none came. Sets `busy` once the user is known.
  bool serve(Exchange& exchange, std::atomic<bool>& busy);

 private:
  void route(Exchange& exchange, std::atomic<bool>& busy);
  void check_origin(const Exchange& exchange) const;
  std::optional<Login> login_of(const Exchange& exchange);
  void set_cookie(Exchange& exchange, const std::string& key) const;
  void serve_file(Exchange& exchange, bool logged_in) const;
  void serve_metrics(Exchange& exchange);
  void serve_user(Exchange& exchange, const Login& login);

  service::Gateway& gateway_;
  const bool secure_;
  const bool public_metrics_;
  const std::string cookie_name_;
  const std::filesystem::path pages_;
  Logins logins_;
  std::mutex scraping_;
};

}  // namespace metergate::web
