#include "gateway/store/accounts.hpp"

namespace metergate::store {
namespace {

Account account_from(Query& row) {
  Account account;
  row.read(account.name, account.role, account.hash, account.one_time_until, account.stamp);
  return account;
}

}  // namespace

std::vector<Account> Accounts::all() const {
  std::vector<Account> accounts;
  Query rows =
      database_.query("SELECT name, role, hash, one_time_until, stamp FROM accounts ORDER BY name");
  while (rows.next()) accounts.push_back(account_from(rows));
  return accounts;
}

std::optional<Account> Accounts::find(const std::string& name) const {
  Query rows = database_.query(
      "SELECT name, role, hash, one_time_until, stamp FROM accounts WHERE name = ?", name);
  return rows.next() ? std::optional(account_from(rows)) : std::nullopt;
}

void Accounts::put(const Account& account) {
  database_.run("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?, ?, ?)", account.name,
                account.role, account.hash, account.one_time_until, account.stamp);
}

void Accounts::remove(const std::string& name) {
  database_.run("DELETE FROM accounts WHERE name = ?", name);
}

}  // namespace metergate::store
