#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "gateway/acquisition/acquisition.hpp"
#include "gateway/analysis/wiring.hpp"
#include "gateway/billing/terms.hpp"
#include "gateway/exchange/xml80020_writer.hpp"
#include "gateway/metering/measuring_complex.hpp"
#include "gateway/metering/tables.hpp"
#include "gateway/metering/terms.hpp"
#include "gateway/uplink/settings.hpp"

// site.toml, checked as a whole.
namespace metergate::config {

inline constexpr const char* kDefaultFile = "/etc/metergate/site.toml";

enum class ClockTrust : std::uint8_t { kNtp, kSystem };
inline constexpr Names<ClockTrust, 2> kClockTrustNames{{"ntp", "system"}};

enum class RunBy : std::uint8_t { kNetwork, kSupplier, kConsumer };
inline constexpr Names<RunBy, 3> kRunByNames{{"network", "supplier", "consumer"}};

struct Gateway {
  std::string id;
  TimeZone zone = TimeZone::moscow();
  std::filesystem::path state_dir;
  ClockTrust clock = ClockTrust::kNtp;
  int price_zone = 1;
  std::chrono::seconds interpolation = 5min;
  std::chrono::seconds grace = 15min;
  std::chrono::days expiry_warning{60};
  std::string viewer_group = "metergate";  // Unix groups that may use the console socket
  std::string technician_group = "metergate-tech";
  std::int64_t store_limit_bytes = std::int64_t{2048} << 20;
  std::chrono::hours backup_period{24 * 7};  // zero: no backups
};

// The sender of 80020 files, and where the daily ones go.
struct Export {
  exchange::Party sender;
  exchange::Layout80020 layout = exchange::Layout80020::kHours;
  std::optional<std::filesystem::path> daily_dir;
};

struct Web {
  std::string host;  // an IP address
  int port = 0;
  std::filesystem::path cert_file;  // both empty: plain HTTP, which is only for loopback
  std::filesystem::path key_file;
  bool public_metrics = false;

  bool operator==(const Web&) const = default;
};

// The last day on which a part of a measuring complex may be used.
struct Validity {
  std::optional<Date> until;
  std::optional<Date> renewed;  // the day of the latest verification
};

struct Meter {
  std::string name;
  std::string model;
  std::optional<meter::MeterSettings> line;  // nothing for a meter on no bus
  bool integral = false;

  std::optional<Ratio> ct;  // as installed
  std::optional<Ratio> vt;
  metering::Transformers applied;  // 1 where the meter applies them itself
  metering::RegisterLimits limits;
  metering::RegisterLimits file_limits;

  std::optional<std::string> serial;
  analysis::WiringSettings wiring;

  Validity verification;
  Validity service_life;
  Validity transformer_verification;
  RunBy transformers_run_by = RunBy::kNetwork;

  bool reads_profile() const { return line && line->read_profile && line->model->has_profile(); }
};

struct Point {
  std::string name;
  std::string place;  // "site.toml:31"
  std::string meter;
  std::optional<std::string> control_meter;
  metering::PointTerms terms;
  billing::PointTerms settlement;
  int control_tolerance_permille = 20;
  std::string code;  // in 80020 files

  bool uses(std::string_view some_meter) const {
    return meter == some_meter || control_meter == some_meter;
  }
};

using Contract = billing::ContractTerms;

// Points whose hours should add up.
struct Balance {
  std::string name;
  std::vector<std::string> inlets;
  std::vector<std::string> feeders;
  int tolerance_permille = 50;
};

struct Site {
  std::filesystem::path file;
  Gateway gateway;
  meter::ModelLibrary models;
  metering::Tables tables;
  std::vector<link::BusSettings> buses;
  std::vector<Meter> meters;
  std::vector<Point> points;
  std::vector<Contract> contracts;
  std::vector<Balance> balances;
  std::optional<uplink::Settings> uplink;
  Export exports;
  std::optional<Web> web;

  // These throw InputError, with the nearest name.
  const link::BusSettings& bus(std::string_view name) const;
  const Meter& meter(std::string_view name) const;
  const Point& point(std::string_view name) const;
  const Contract& contract(std::string_view name) const;

  acquisition::Settings acquisition() const;
};

// Throws InputError, with the file, the line and the likely mend.
Site load_site(const std::filesystem::path& file);
// Reads no more than this, so that the daemon can be reached while the file has a mistake.
std::filesystem::path state_dir_of(const std::filesystem::path& file);
// `load_site` for a text that is not saved yet.
Site parse_site(std::string text, const std::filesystem::path& file);

}  // namespace metergate::config
