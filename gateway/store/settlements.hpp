#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gateway/base/time.hpp"
#include "gateway/store/database.hpp"
#include "gateway/store/ids.hpp"

namespace metergate::store {

// The numbers are stored.
enum class SettlementKind : std::uint8_t { kProvisional, kClosed, kCorrection };
inline constexpr Names<SettlementKind, 3> kSettlementKindNames{
    {"provisional", "closed", "correction"}};

struct SettlementRow {
  std::int64_t id = 0;
  std::string contract;
  Month period;
  int number = 0;  // counts the documents of this contract and period
  SettlementKind kind = SettlementKind::kProvisional;
  Instant time;
  std::string author;
  Wh volume = 0;
  std::optional<std::int64_t> cost;  // kopecks, without VAT
  std::int64_t last_price_list = 0;
};

struct PriceListRow {
  std::int64_t id = 0;
  Month period;
  std::string contract;  // empty: for every contract
  Instant time;
  std::string author;
};

struct WatchedPoint {
  Month period;
  std::string point;
  std::int64_t revisions = 0;
  std::string readings;
};

struct TrueUp {
  std::string point;
  Month closed;
  Month due;
  Wh energy = 0;
};

// Of active import in some hours. The count rises with every change, even within one second.
struct Revisions {
  std::int64_t count = 0;
  Instant last_made;
};

// Price lists, settlements and true-ups. It keeps no state: make one where it is needed.
class Settlements {
 public:
  explicit Settlements(Database& database) : database_(database) {}

  void add_price_list(const PriceListRow& row, const std::string& content);
  std::vector<PriceListRow> price_lists() const;
  // The contract's own latest, or else the latest for every contract.
  std::optional<std::int64_t> price_list_for(const std::string& contract, Month period) const;
  std::string price_list(std::int64_t id) const;

  // Returns the row with its id, its number and the last price list.
  SettlementRow add(const SettlementRow& row, const std::string& report,
                    const std::optional<std::string>& input);
  std::optional<SettlementRow> get(std::int64_t id) const;
  // By contract, period and number.
  std::vector<SettlementRow> list(const std::string& contract, Month period) const;
  std::vector<SettlementRow> list() const;
  // The month's latest correction, or its closing. Nothing while it is open.
  std::optional<SettlementRow> in_force(const std::string& contract, Month period) const;
  std::string report(std::int64_t id) const;
  std::string input(std::int64_t id) const;

  void freeze_point(std::int64_t id, const std::string& point, Wh true_up_applied,
                    const std::string& input);
  std::optional<std::string> frozen_point(std::int64_t id, const std::string& point) const;
  Wh true_up_applied(std::int64_t id, const std::string& point) const;

  void watch(const std::string& contract, const WatchedPoint& point);
  std::vector<WatchedPoint> watched(const std::string& contract) const;
  Revisions revisions(PointId point, HourRange hours) const;

  void add_true_up(const std::string& contract, const TrueUp& true_up);
  std::vector<TrueUp> true_ups(const std::string& contract) const;

  // The earliest hour that was revised since the last call.
  std::optional<Hour> take_revised_from();
  std::optional<std::int64_t> exported_digest(Date day) const;
  void set_exported_digest(Date day, std::int64_t digest);
  std::int64_t last_journal_entry() const;

 private:
  std::string text_of(std::string_view sql, std::int64_t id) const;

  Database& database_;
};

}  // namespace metergate::store
