#include "gateway/config/site.hpp"

#include <cctype>

#include "gateway/base/files.hpp"
#include "gateway/config/names.hpp"
#include "gateway/config/sections.hpp"
#include "gateway/tables/table_files.hpp"

namespace metergate::config {
namespace {

template <class Named>
const Named& named(std::string_view what, const std::vector<Named>& all, std::string_view name) {
  const Named* found = find_named(all, name);
  if (found == nullptr) throw InputError("{}", no_such(what, all, name));
  return *found;
}

// The id goes into MQTT topics and a certificate's name.
std::string read_gateway_id(const TomlSection& section) {
  std::string id = section.required("id", &TomlSection::text);
  const auto plain = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; };
  const auto allowed = [&](char c) { return plain(c) || c == '.' || c == '_' || c == '-'; };
  if (id.empty() || id.size() > 64 || !plain(id.front()) || !std::ranges::all_of(id, allowed)) {
    section.fail("id",
                 "id is up to 64 Latin letters, digits, dots, dashes and underscores, and "
                 "begins with a letter or a digit, such as \"ps-north\"");
  }
  return id;
}

TimeZone read_zone(const TomlSection& section) {
  const std::string name = section.required("timezone", &TomlSection::text);
  const auto zone = TimeZone::named(name);
  if (!zone) {
    const std::vector<std::string> russian{
        "Europe/Kaliningrad", "Europe/Moscow",    "Europe/Samara",    "Asia/Yekaterinburg",
        "Asia/Omsk",          "Asia/Novosibirsk", "Asia/Krasnoyarsk", "Asia/Irkutsk",
        "Asia/Yakutsk",       "Asia/Vladivostok", "Asia/Magadan",     "Asia/Kamchatka"};
    section.fail("timezone",
                 fmt::format("unknown time zone \"{}\"; {}", name, suggest(name, russian)));
  }
  for (const int month : {1, 7}) {
    const Instant noon(make_date(2026, month, 15)->time_since_epoch());
    if (zone->local(noon).time_since_epoch() % 1h == 0s) continue;
    section.fail("timezone", name +
                                 " is not a whole number of hours from UTC, so its days do not "
                                 "divide into billing hours");
  }
  return *zone;
}

std::filesystem::path read_state_dir(const TomlSection& section) {
  return section.path("state_dir").value_or("/var/lib/metergate").lexically_normal();
}

Gateway read_gateway(const TomlSection& section) {
  section.allow({"id", "timezone", "state_dir", "clock", "price_zone", "interpolation_s", "grace_s",
                 "expiry_warning_days", "models_dir", "tables_dir", "viewer_group",
                 "technician_group", "store_limit_mb", "backup_hours"});
  Gateway gateway{read_gateway_id(section), read_zone(section), read_state_dir(section)};
  const auto length = [&]<class Length>(Length& value, const char* key, int least, int most) {
    value = Length(section.integer(key, least, most).value_or(value.count()));
  };
  gateway.clock = section.choice("clock", kClockTrustNames).value_or(gateway.clock);
  gateway.price_zone = static_cast<int>(section.integer("price_zone", 1, 2).value_or(1));
  length(gateway.interpolation, "interpolation_s", 1, 3600);
  length(gateway.grace, "grace_s", 0, 7 * 24 * 3600);
  length(gateway.expiry_warning, "expiry_warning_days", 1, 3650);
  length(gateway.backup_period, "backup_hours", 0, 24 * 366);
  gateway.viewer_group = section.text("viewer_group").value_or(gateway.viewer_group);
  gateway.technician_group = section.text("technician_group").value_or(gateway.technician_group);
  if (const auto limit = section.integer("store_limit_mb", 1, 1'000'000))
    gateway.store_limit_bytes = *limit << 20;
  return gateway;
}

// A folder that is named must exist; the one beside site.toml need not.
std::filesystem::path data_folder(const TomlSection& gateway, const std::filesystem::path& file,
                                  const std::string& name) {
  const auto folder = gateway.path(name + "_dir");
  if (folder && !std::filesystem::is_directory(*folder)) {
    gateway.fail(name + "_dir", fmt::format("there is no folder {}", folder->string()));
  }
  return folder.value_or(std::filesystem::absolute(file).parent_path() / name);
}

link::BusSettings read_bus(const TomlSection& section, const Site& site) {
  auto bus = link::read_bus_settings(section);
  new_name(section, "bus", site.buses);
  for (const link::BusSettings& other : site.buses) {
    if (other.place() != bus.place() || bus.transport == link::Transport::kModbusTcp) continue;
    section.fail(link::kTransportKeys(bus.transport),
                 fmt::format("{} already carries bus \"{}\"; put all its meters on that bus",
                             bus.place(), other.name));
  }
  return bus;
}

}  // namespace

std::optional<std::int64_t> positive(const TomlSection& section, std::string_view key, int decimals,
                                     std::int64_t most) {
  const auto value = section.decimal(key, decimals);
  if (value && (*value <= 0 || *value > parse_decimal(std::to_string(most), decimals))) {
    section.fail(key, fmt::format("{} must be above 0 and at most {}", key, most));
  }
  return value;
}

Site load_site(const std::filesystem::path& file) {
  return parse_site(read_file(file, 4 * kMiB), file);
}

std::filesystem::path state_dir_of(const std::filesystem::path& file) {
  const auto gateway = TomlSection::load(file).section("gateway");
  // A misspelt key must not send the command to the default folder's daemon.
  return gateway ? read_gateway(*gateway).state_dir : load_site(file).gateway.state_dir;
}

Site parse_site(std::string text, const std::filesystem::path& file) {
  const TomlSection root = TomlSection::parse(std::move(text), file);
  root.allow(
      {"gateway", "bus", "meter", "point", "contract", "balance", "uplink", "export", "web"});
  const TomlSection gateway = root.required("gateway", &TomlSection::section);
  Site site{file, read_gateway(gateway)};
  site.models = meter::ModelLibrary::load({data_folder(gateway, file, "models")});
  site.tables =
      tables::load_tables(site.gateway.price_zone, {data_folder(gateway, file, "tables")});

  const auto read_all = [&](const char* key, auto& into, auto read) {
    for (const TomlSection& section : root.sections(key)) into.push_back(read(section, site));
  };
  read_all("bus", site.buses, read_bus);
  read_all("meter", site.meters, read_meter);
  read_all("point", site.points, read_point);
  read_all("contract", site.contracts, read_contract);
  read_all("balance", site.balances, read_balance);
  if (const auto section = root.section("uplink")) site.uplink = uplink::read_settings(*section);
  if (const auto section = root.section("export")) site.exports = read_export(*section);
  if (const auto section = root.section("web")) site.web = read_web(*section);

  auto meter = site.meters.begin();
  for (const TomlSection& section : root.sections("meter")) set_limits(*meter++, section, site);
  for (Point& point : site.points) {
    for (const Contract& contract : site.contracts) {
      if (std::ranges::count(contract.points, point.name) == 0) continue;
      point.terms.price_category = contract.price_category;
    }
  }
  return site;
}

const link::BusSettings& Site::bus(std::string_view name) const {
  return named("bus", buses, name);
}
const Meter& Site::meter(std::string_view name) const { return named("meter", meters, name); }
const Point& Site::point(std::string_view name) const { return named("point", points, name); }
const Contract& Site::contract(std::string_view name) const {
  return named("contract", contracts, name);
}

acquisition::Settings Site::acquisition() const {
  acquisition::Settings settings{gateway.zone, buses};
  for (const Meter& one : meters) {
    if (one.line) settings.meters.push_back(*one.line);
  }
  return settings;
}

}  // namespace metergate::config
