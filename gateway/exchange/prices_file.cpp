#include "gateway/exchange/prices_file.hpp"

#include <set>

#include "gateway/base/errors.hpp"
#include "gateway/base/toml_section.hpp"
#include "gateway/exchange/hourly_files.hpp"
#include "gateway/exchange/numbers.hpp"
#include "gateway/exchange/terms_file.hpp"

namespace metergate::exchange {
namespace {

using billing::Charge;
using billing::kMostPrice;
using billing::Rate;
using billing::RateSet;

constexpr std::size_t kMostPriceListBytes = kMiB;

bool names_file(const TomlSection& section, std::string_view key) {
  if (section.holds_table(key)) return section.section(key)->has("file");
  const std::string text = section.holds_text(key) ? *section.text(key) : "";
  return !text.empty() && !parse_number(text, 0);
}

TomlSection parse_price_list(std::string bytes, const std::string& name) {
  if (bytes.size() > kMostPriceListBytes)
    throw InputError("{}: a price list is 1 MiB at most", name);
  return TomlSection::parse(std::move(bytes), name);
}

// Only the keys that `read` would take for files: a mistake elsewhere is its to report.
void collect_files(const TomlSection& section, std::set<std::string>& names) {
  for (const std::string& key : section.keys()) {
    if (key == "level" || key == "category") {
      const TomlSection tables = *section.section(key);
      for (const std::string& one : tables.keys()) collect_files(*tables.section(one), names);
    }
    const bool takes_file =
        billing::kChargeNames.parse(key) || key == "plan" || key == "capacity_hours";
    if (!takes_file || !names_file(section, key)) continue;
    names.insert(section.holds_table(key) ? *section.section(key)->text("file")
                                          : *section.text(key));
  }
}

class PriceList {
 public:
  PriceList(TimeZone site, const FetchFile& fetch) : site_(std::move(site)), fetch_(fetch) {}

  billing::Prices read(const TomlSection& root) {
    allow(root, {"period", "vat_percent", "capacity_hours", "plan", "level", "category"});
    const auto period = parse_month(root.required("period", &TomlSection::text));
    if (!period) root.fail("period", R"(period must be a month, such as "2026-04")");
    prices_.period = *period;
    prices_.vat = root.decimal("vat_percent", 4);
    if (prices_.vat && (*prices_.vat < 0 || *prices_.vat > billing::kWhole)) {
      root.fail("vat_percent", "vat_percent must be from 0 to 100");
    }
    if (root.has("capacity_hours")) {
      prices_.capacity_hours = from_file(root, "capacity_hours", site_, read_capacity_hours);
    }
    if (root.has("plan")) prices_.plan = near_period(from_file(root, "plan", site_, read_plan));
    read_with_levels(root, std::nullopt);
    if (const auto categories = root.section("category")) {
      categories->allow({"1", "2", "3", "4", "5", "6"});
      for (const std::string& key : categories->keys()) {
        const TomlSection section = *categories->section(key);
        allow(section, {"level"});
        read_with_levels(section, parse_count(key));
      }
    }
    return std::move(prices_);
  }

 private:
  static void allow(const TomlSection& section, std::vector<std::string> keys) {
    keys.insert(keys.end(), billing::kChargeNames.words.begin(), billing::kChargeNames.words.end());
    section.allow(keys);
  }

  // key = "file.csv", or key = { file = "book.xlsx", sheet = "..." }
  template <class Result>
  Result from_file(const TomlSection& section, std::string_view key, const TimeZone& zone,
                   Result (*read_file)(std::string, const std::string&, const ReadOptions&)) const {
    ReadOptions options{.zone = zone, .month = prices_.period};
    std::string name;
    if (section.holds_table(key)) {
      const TomlSection table = *section.section(key);
      table.allow({"file", "sheet", "decimal", "dates", "times"});
      name = table.required("file", &TomlSection::text);
      options.sheet = table.text("sheet").value_or("");
      options.decimal = table.choice("decimal", kDecimalMarkNames);
      options.dates = table.choice("dates", kDateOrderNames);
      options.times = table.choice("times", kTimesAreNames);
    } else {
      name = *section.text(key);
    }
    try {
      return read_file(fetch_(name), name, options);
    } catch (const InputError& error) {
      const bool names_option =
          std::string_view(error.what()).find(" --") != std::string_view::npos;
      section.fail(
          key, fmt::format("{}: {}{}", key, error.what(),
                           names_option ? R"(, here as { file = "...", option = "..." })" : ""));
    }
  }

  // A site east of Moscow begins its month with hours of Moscow's previous day.
  std::map<Hour, std::int64_t> near_period(std::map<Hour, std::int64_t> hours) const {
    const HourRange month = site_.hours_of(prices_.period);
    const HourRange near{month.from - 24h, month.to + 24h};
    std::erase_if(hours, [&](const auto& hour) { return !near.contains(hour.first); });
    return hours;
  }

  void read_with_levels(const TomlSection& section, std::optional<int> category) {
    read_rates(section, {.category = category});
    const auto levels = section.section("level");
    if (!levels) return;
    for (const std::string& key : levels->keys()) {
      const auto level = parse_voltage_level(key);
      if (!level) {
        levels->fail(key, fmt::format("no voltage level \"{}\"; use one of: {}", key,
                                      join(billing::kVoltageLevelNames.all())));
      }
      allow(*levels->section(key), {});
      read_rates(*levels->section(key), {category, level});
    }
  }

  static billing::Price price(const TomlSection& section, std::string_view key, Charge charge) {
    const auto value = section.holds_text(key)
                           ? parse_number(*section.text(key), billing::kPriceDecimals)
                           : section.decimal(key, billing::kPriceDecimals);
    if (!value || *value > kMostPrice || *value < -kMostPrice) {
      section.fail(key, fmt::format("{} must be a number of roubles, up to a billion", key));
    }
    if (*value < 0 && charge != Charge::kPlanImbalance && charge != Charge::kDeviationImbalance) {
      section.fail(key, fmt::format("{} cannot be negative", key));
    }
    return *value;
  }

  // A file with a table for each voltage level gives a set of rates for each.
  void read_hourly(const TomlSection& section, Charge charge, RateSet& set) {
    const std::string_view key = billing::kChargeNames(charge);
    for (auto& [level, hours] : from_file(section, key, TimeZone::moscow(), read_hourly_rates)) {
      Rate rate{.by_hour = near_period(std::move(hours))};
      if (rate.by_hour.empty()) {
        section.fail(key, fmt::format("{}: the file has no rates for {}", key,
                                      format_month(prices_.period)));
      }
      if (!level || level == set.level) {
        set.rates[charge] = std::move(rate);
      } else if (!set.level) {
        prices_.sets.push_back({set.category, level, {{charge, std::move(rate)}}});
      }
    }
  }

  void read_rates(const TomlSection& section, RateSet set) {
    if (section.has("energy") && section.has("wholesale")) {
      section.fail("wholesale", "give energy whole, or wholesale and the other parts, not both");
    }
    for (const std::string& key : section.keys()) {
      const auto charge = billing::kChargeNames.parse(key);
      if (!charge) continue;
      if (names_file(section, key)) {
        read_hourly(section, *charge, set);
      } else if (section.holds_table(key)) {
        const TomlSection zones = *section.section(key);
        if (zones.keys().empty()) section.fail(key, fmt::format("{} lists no zones", key));
        for (const std::string& zone : zones.keys()) {
          set.rates[*charge].by_zone[zone] = price(zones, zone, *charge);
        }
      } else {
        set.rates[*charge].flat = price(section, key, *charge);
      }
    }
    prices_.sets.push_back(std::move(set));
  }

  TimeZone site_;
  const FetchFile& fetch_;
  billing::Prices prices_;
};

}  // namespace

billing::Prices read_prices(std::string bytes, const std::string& name, const TimeZone& site,
                            const FetchFile& fetch) {
  return PriceList(site, fetch).read(parse_price_list(std::move(bytes), name));
}

std::vector<std::string> files_of_price_list(std::string bytes, const std::string& name) {
  std::set<std::string> names;
  collect_files(parse_price_list(std::move(bytes), name), names);
  return {names.begin(), names.end()};
}

billing::Prices load_prices(const std::string& path, const TimeZone& site) {
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  return read_prices(
      read_file(path, kMostPriceListBytes), path, site,
      [&](const std::string& name) { return read_file(folder / name, kMostFileBytes); });
}

}  // namespace metergate::exchange
