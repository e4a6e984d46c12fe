#include "gateway/base/encoding.hpp"
#include "gateway/commands/areas.hpp"
#include "gateway/service/passwords.hpp"
#include "gateway/store/accounts.hpp"

namespace metergate::commands {
namespace {

constexpr auto kOneTimeLife = 72h;

struct NewPassword {
  std::string hash;
  std::optional<std::string> one_time;
};

NewPassword new_password(Call& call) {
  if (!call.flag("password-file")) {
    std::string made = service::one_time_password();
    return {service::hash_password(made), made};
  }
  File file = call.take_file();
  std::string line = decode_text(std::move(file.content), file.name);
  line.erase(line.find_last_not_of("\r\n") + 1);
  return {service::hash_password(line), std::nullopt};
}

Json give_password(Ledger& ledger, store::Account account, const NewPassword& password) {
  account.hash = password.hash;
  account.stamp = service::random_token();
  account.one_time_until.reset();
  std::string message = fmt::format("{} may log in as a {}.", account.name, account.role);
  if (password.one_time) {
    account.one_time_until = ledger.now.time + kOneTimeLife;
    message += fmt::format(" This password works once, until {}: {}",
                           ledger.zone().format(*account.one_time_until), *password.one_time);
  }
  store::Accounts(ledger.store.database).put(account);
  return {{"name", account.name},
          {"role", account.role},
          {"one_time_password", service::or_null(password.one_time)},
          {"message", message}};
}

store::Account known_account(Ledger& ledger, const std::string& name) {
  auto account = store::Accounts(ledger.store.database).find(name);
  if (!account) throw InputError("there is no user \"{}\"; see `metergate user list`", name);
  return *std::move(account);
}

Json add_user(Call& call) {
  constexpr std::size_t kMostBytes = 64;
  const std::string name = *call.text("name");
  // HTTP Basic ends a name at its first colon.
  const auto barred = [](unsigned char c) { return c <= ' ' || c == 0x7F || c == ':'; };
  if (name.empty() || name.size() > kMostBytes || std::ranges::any_of(name, barred)) {
    throw InputError("a user's name has 1 to {} bytes, with no spaces or colons", kMostBytes);
  }
  const Role role = call.choice("role", kRoleNames).value_or(Role::kViewer);
  const NewPassword password = new_password(call);
  return call.change([&](Ledger& ledger) {
    if (store::Accounts(ledger.store.database).find(name)) {
      throw InputError("there is already a user \"{}\"; `user password` gives a new password",
                       name);
    }
    return give_password(ledger, {name, std::string(kRoleNames(role))}, password);
  });
}

Json change_password(Call& call) {
  const NewPassword password = new_password(call);
  return call.change([&](Ledger& ledger) {
    return give_password(ledger, known_account(ledger, *call.text("name")), password);
  });
}

Json remove_user(Call& call) {
  return call.change([&](Ledger& ledger) {
    const std::string name = known_account(ledger, *call.text("name")).name;
    store::Accounts(ledger.store.database).remove(name);
    return Json{{"message", fmt::format("{} is removed, and logged out.", name)}};
  });
}

const char* password_state(const store::Account& account, Instant now) {
  if (!account.one_time_until) return "set";
  if (account.hash.empty()) return "spent";
  return now < *account.one_time_until ? "one-time" : "expired";
}

Json list_users(Call& call) {
  return call.view([](Ledger& ledger) {
    Json list = Json::array();
    for (const store::Account& account : store::Accounts(ledger.store.database).all()) {
      list.push_back({{"name", account.name},
                      {"role", account.role},
                      {"password", password_state(account, ledger.now.time)}});
    }
    return Json{{"users", list}};
  });
}

}  // namespace

std::vector<Command> user_commands() {
  const Option name = Option{"name", "NAME", "The user"}.required().positional();
  const Option file{"password-file", "FILE", "The password; by default a one-time one is made",
                    Option::kInputFile};
  return {
      {"user add",
       "Let someone log in to the web console",
       Role::kTechnician,
       add_user,
       {name, {"role", "ROLE", "viewer, which is the default, or technician"}, file},
       {"fitter --role technician", "prometheus --password-file scrape.txt"}},
      {"user password",
       "Give a user a new password, and log them out",
       Role::kTechnician,
       change_password,
       {name, file},
       {"fitter"}},
      {"user remove",
       "Remove a user of the web console",
       Role::kTechnician,
       remove_user,
       {name},
       {"fitter"}},
      {"user list", "List the users of the web console", Role::kTechnician, list_users, {}, {""}},
  };
}

}  // namespace metergate::commands
