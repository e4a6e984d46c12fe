#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/store/database.hpp"

namespace metergate::store {

struct Account {
  std::string name;
  std::string role;
  std::string hash;  // empty once a one-time password is spent
  std::optional<Instant> one_time_until;
  std::string stamp;  // new with each password
};

// The web console's users.
class Accounts {
 public:
  explicit Accounts(Database& database) : database_(database) {}

  std::vector<Account> all() const;
  std::optional<Account> find(const std::string& name) const;
  void put(const Account& account);
  void remove(const std::string& name);

 private:
  Database& database_;
};

}  // namespace metergate::store
