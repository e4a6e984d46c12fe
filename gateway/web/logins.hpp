#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "gateway/commands/request.hpp"
#include "gateway/service/gateway.hpp"
#include "gateway/store/accounts.hpp"
#include "gateway/web/attempts.hpp"

namespace metergate::web {

struct Login {
  std::string key;  // the cookie's value
  std::string user;
  commands::Role role = commands::Role::kViewer;
  std::string stamp;  // the account's, when the password was checked
  std::string token;  // the page repeats it with each request, which another site cannot do
  bool one_time = false;
  Attempts::Time began;
  Attempts::Time seen;
};

struct Credentials {
  std::string user;
  std::string password;
  std::string peer;
};

// Who has logged in. Any thread may call it; what is refused throws Refusal.
class Logins {
 public:
  explicit Logins(service::Gateway& gateway) : gateway_(gateway) {}

  Login log_in(const Credentials& credentials);
  // For a program that sends its password with each request: only the first one is slow.
  Login admit_program(const Credentials& credentials);
  std::optional<Login> find(const std::string& key);
  void log_out(const Login& login);
  // Ends the user's other logins. After a one-time password the old one is not asked for.
  Login change_password(const Login& login, const Credentials& old, const std::string& password);

 private:
  store::Account check(const Credentials& credentials);
  std::optional<store::Account> account(const std::string& name);
  void save(const store::Account& checked, const store::Account& changed, const char* action,
            const std::string& peer);
  Login begin(const store::Account& account, std::string key);

  service::Gateway& gateway_;
  std::timed_mutex checking_;  // one hash at a time: guesses take one core, and are all counted
  Attempts attempts_;
  std::mutex mutex_;
  std::map<std::string, Login> logins_;  // by the key's fingerprint, so that timing tells no key
};

}  // namespace metergate::web
