#include "gateway/service/recovery.hpp"

#include <spdlog/spdlog.h>

#include "gateway/service/alerts.hpp"
#include "gateway/store/copies.hpp"
#include "gateway/store/migrations.hpp"
#include "gateway/store/state_folder.hpp"

namespace metergate::service {
namespace {

constexpr const char* kAfterReplacement =
    "Meters with a stored profile are read back. Enter again the acts, replacements, imports, "
    "prices, closings and users that are newer";

// A replaced store is backed up at once.
void forget_backup(store::Store& store) { store.set_fact(kBackupMadeFact, Instant(kFirstHour)); }

std::string origin_of(store::Store& store, const TimeZone& zone) {
  const auto made = store.fact<Instant>(kBackupBegunFact);
  return made ? "its backup of " + zone.format(*made) : "its backup";
}

void check_fit_to_restore(const std::filesystem::path& file) {
  if (!std::filesystem::is_regular_file(file)) {
    throw InputError("{}: there is no such file", file.string());
  }
  try {
    store::check_sound(file);
    store::Database database(file, nullptr, store::Database::kReadOnly);
    if (database.value<int>("SELECT count(*) FROM sqlite_schema") == 0) {
      throw Failure("{}: it is empty", file.string());
    }
    store::check_compatible(database);
  } catch (const Failure& error) {
    throw InputError("{}. Nothing was changed", error.what());
  }
}

}  // namespace

void replace_damaged_store(const config::Site& site, const std::string& damage, Instant now,
                           const char* vfs) {
  const store::StateFolder folder(site.gateway.state_dir, vfs);
  const auto replace = [&](const std::optional<std::filesystem::path>& backup) {
    folder.replace(backup, now, [&](store::Store& store, const std::filesystem::path& place) {
      Alerts(store.events)
          .note(now, Severity::kFault, "store-damaged", site.gateway.id,
                fmt::format("{}. What was left is in {}, and the gateway goes on from {}. {}",
                            damage, place.string(),
                            backup ? origin_of(store, site.gateway.zone)
                                   : "an empty store, having no sound backup",
                            kAfterReplacement));
      forget_backup(store);
    });
  };
  for (const std::filesystem::path& backup : folder.backups()) {
    try {
      store::check_sound(backup, vfs);
      replace(backup);
      return;
    } catch (const store::StoreError& error) {
      if (!error.is_damage()) throw;
      spdlog::error("{} is damaged too: {}", backup.string(), error.what());
      folder.discard_backup(backup);
    }
  }
  replace(std::nullopt);
}

std::filesystem::path restore_store(const config::Site& site, const Restoring& order, Instant now) {
  check_fit_to_restore(order.file);
  const std::string& id = site.gateway.id;
  const auto annotate = [&](store::Store& store, const std::filesystem::path& place) {
    const std::string owner = store.fact<std::string>(kGatewayFact).value_or(id);
    if (owner != id && !order.from_another_gateway) {
      throw InputError(
          "{} is a backup of gateway \"{}\", and this is \"{}\"; if that is meant, add "
          "--other-gateway",
          order.file.string(), owner, id);
    }
    store.journal.add({now, order.user, "restore", order.file.string()});
    Alerts(store.events)
        .note(now, Severity::kWarning, "store-restored", id,
              fmt::format("{} restored {}; the earlier store is in {}. {}", order.user,
                          order.file.string(), place.string(), kAfterReplacement));
    forget_backup(store);
  };
  return store::StateFolder(site.gateway.state_dir).replace(order.file, now, annotate);
}

}  // namespace metergate::service
