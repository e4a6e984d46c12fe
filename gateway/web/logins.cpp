#include "gateway/web/logins.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "gateway/service/passwords.hpp"
#include "gateway/web/exchange.hpp"

namespace metergate::web {
namespace {

constexpr std::size_t kMostLogins = 64;
constexpr std::size_t kMostNameBytes = 64;
constexpr auto kIdleLife = 30min;
constexpr auto kWholeLife = 12h;
constexpr const char* kWrongPassword = "the name or the password is wrong";

}  // namespace

std::optional<store::Account> Logins::account(const std::string& name) {
  return gateway_.transact([&](service::Ledger& ledger) {
    auto found = store::Accounts(ledger.store.database).find(name);
    if (found && found->one_time_until && *found->one_time_until <= ledger.now.time)
      found->hash.clear();
    return found;
  });
}

store::Account Logins::check(const Credentials& credentials) {
  const auto& [user, password, peer] = credentials;
  if (user.empty() || user.size() > kMostNameBytes) throw Refusal(401, kWrongPassword);
  const std::unique_lock turn(checking_, std::chrono::system_clock::now() + 20s);
  if (!turn) throw Refusal(503, "many are logging in at once; try again");
  const auto now = std::chrono::steady_clock::now();
  if (!attempts_.allows(user, peer, now)) {
    throw Refusal(429, "too many wrong passwords; wait five minutes");
  }
  const auto found = account(user);
  if (service::password_matches(password, found ? found->hash : "")) {
    attempts_.succeeded(user, peer);
    return *found;
  }
  attempts_.failed(user, peer, now);
  // A name that is nobody's may be a password typed in the wrong field.
  spdlog::warn("web console: a wrong password for {} from {}", found ? user : "an unknown user",
               peer);
  throw Refusal(401, kWrongPassword);
}

// Refuses if the account has changed since it was checked, as when two use one one-time password.
void Logins::save(const store::Account& checked, const store::Account& changed, const char* action,
                  const std::string& peer) {
  const bool saved = gateway_.transact([&](service::Ledger& ledger) {
    store::Accounts accounts(ledger.store.database);
    const auto stored = accounts.find(checked.name);
    if (!stored || stored->stamp != checked.stamp) return false;
    if (changed.stamp != checked.stamp) accounts.put(changed);
    ledger.store.journal.add({ledger.now.time, "web: " + checked.name, action, "from=" + peer});
    return true;
  });
  if (!saved) throw Refusal(401, kWrongPassword);
}

Login Logins::begin(const store::Account& account, std::string key) {
  const auto now = std::chrono::steady_clock::now();
  Login login{std::move(key),
              account.name,
              commands::kRoleNames.parse(account.role).value_or(commands::Role::kViewer),
              account.stamp,
              service::random_token(),
              account.one_time_until.has_value(),
              now,
              now};
  const std::lock_guard guard(mutex_);
  if (logins_.size() >= kMostLogins) {
    logins_.erase(
        std::ranges::min_element(logins_, {}, [](const auto& one) { return one.second.seen; }));
  }
  logins_[service::fingerprint(login.key)] = login;
  return login;
}

Login Logins::log_in(const Credentials& credentials) {
  const store::Account checked = check(credentials);
  store::Account changed = checked;
  if (checked.one_time_until) {
    changed.hash.clear();
    changed.stamp = service::random_token();
  }
  try {
    save(checked, changed, "login", credentials.peer);
  } catch (const store::StoreError& error) {
    // A full disk is when the console is needed most.
    if (checked.one_time_until) throw;
    spdlog::error("the login of {} is not journalled: {}", checked.name, error.what());
  }
  return begin(changed, service::random_token());
}

Login Logins::admit_program(const Credentials& credentials) {
  // No cookie can hold a line break, so this key is no way round the count of attempts.
  static const std::string salt = service::random_token();
  const std::string key =
      '\n' + service::fingerprint(fmt::format("{}\n{}\n{}:{}", salt, credentials.peer,
                                              credentials.user, credentials.password));
  if (auto known = find(key)) return *std::move(known);
  const store::Account checked = check(credentials);
  if (checked.one_time_until) throw Refusal(401, kWrongPassword);
  return begin(checked, key);
}

std::optional<Login> Logins::find(const std::string& key) {
  const auto now = std::chrono::steady_clock::now();
  Login login;
  {
    const std::lock_guard guard(mutex_);
    std::erase_if(logins_, [&](const auto& one) {
      return now - one.second.seen > kIdleLife || now - one.second.began > kWholeLife;
    });
    const auto found = logins_.find(service::fingerprint(key));
    if (found == logins_.end()) return std::nullopt;
    found->second.seen = now;
    login = found->second;
  }
  const auto current = account(login.user);
  if (current && current->stamp == login.stamp) return login;
  log_out(login);
  return std::nullopt;
}

void Logins::log_out(const Login& login) {
  const std::lock_guard guard(mutex_);
  logins_.erase(service::fingerprint(login.key));
}

Login Logins::change_password(const Login& login, const Credentials& old,
                              const std::string& password) {
  const store::Account checked{.name = login.user, .stamp = login.stamp};
  if (!login.one_time) check(old);
  const store::Account changed{login.user, std::string(commands::kRoleNames(login.role)),
                               service::hash_password(password), std::nullopt,
                               service::random_token()};
  save(checked, changed, "user password", old.peer);
  log_out(login);
  return begin(changed, service::random_token());
}

}  // namespace metergate::web
