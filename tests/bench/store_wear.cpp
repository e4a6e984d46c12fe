// What a gateway of 32 meters writes to its flash in a day, and how its store grows in a year.
// Usage: store-wear [DAYS [MODEL]]   28 days of mixed models by default.
#include "gateway/base/program.hpp"
#include "tests/plant/plant.hpp"

namespace {

using namespace metergate;

void report(const char* what, double megabytes, double target) {
  fmt::print("{}: {:.1f} MB (target {} MB: {})\n", what, megabytes, target,
             megabytes <= target ? "met" : "MISSED");
}

int measure(int days, const std::vector<sim::Model>& models) {
  // Only the polls around an hour's start are stored, so polling every minute would write the same.
  test::Plant plant(test::at("2026-03-01T23:30"), 32, models, 30min);
  std::int64_t by_upkeep = 0;
  const auto run_days = [&](int count) {
    for (int day = 0; day < count; ++day) {
      plant.run_until(plant.now() + 24h);
      const std::int64_t before = plant.disk.bytes_written();
      plant.run_upkeep();
      by_upkeep += plant.disk.bytes_written() - before;
    }
  };
  const auto size = [&] {
    return plant.station.gateway().transact(
        [](service::Ledger& ledger) { return ledger.store.size_in_bytes(); });
  };
  run_days(3);  // until each meter has pages of its own
  by_upkeep = 0;
  const std::int64_t written = plant.disk.bytes_written();
  const std::int64_t first_size = size();
  run_days(days);
  const auto daily = [&](std::int64_t bytes) { return static_cast<double>(bytes) / 1e6 / days; };
  report("written a day, backups included", daily(plant.disk.bytes_written() - written), 30);
  fmt::print("  of that, backups: {:.1f} MB\n", daily(by_upkeep));
  report("growth a year", daily(size() - first_size) * 365, 60);
  plant.station.gateway().transact([](service::Ledger& ledger) {
    store::Query tables = ledger.store.database.query(
        "SELECT name, sum(pgsize), 100 - 100 * sum(unused) / sum(pgsize) FROM dbstat "
        "GROUP BY name ORDER BY 2 DESC LIMIT 5");
    while (tables.next()) {
      std::string name;
      std::int64_t bytes = 0;
      int filled = 0;
      tables.read(name, bytes, filled);
      fmt::print("  {}: {} kB, pages {}% full\n", name, bytes / 1000, filled);
    }
  });
  return 0;
}

}  // namespace

int main(int count, char** arguments) {
  return exit_status_of("store-wear", [&] {
    const auto days = count > 1 ? parse_decimal(arguments[1], 0) : 28;
    const auto model = count > 2 ? sim::kModelNames.parse(arguments[2]) : std::nullopt;
    if (!days || *days < 1 || *days > 3660 || (count > 2 && !model)) {
      throw InputError("usage: store-wear [DAYS [MODEL]]");
    }
    return measure(static_cast<int>(*days),
                   model ? std::vector{*model} : test::Plant::mixed_models());
  });
}
