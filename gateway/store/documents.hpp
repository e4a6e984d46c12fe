#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/metering/acts.hpp"
#include "gateway/metering/calendar.hpp"
#include "gateway/metering/measuring_complex.hpp"
#include "gateway/store/database.hpp"
#include "gateway/store/ids.hpp"

namespace metergate::store {

// Who entered or withdrew something, when, and on what paper.
struct Signature {
  Instant time;
  std::string author;
  std::string document;
  std::string note;
};

template <class Content>
struct Signed {
  Content content;
  Signature entered;
  std::optional<Signature> withdrawn;
};

template <class Content>
std::vector<Content> in_force(const std::vector<Signed<Content>>& all) {
  std::vector<Content> result;
  for (const auto& one : all) {
    if (!one.withdrawn) result.push_back(one.content);
  }
  return result;
}

struct Lapse {
  std::string part;
  Hour from;
  std::optional<Hour> to;
};

// What people enter: acts, replacements, calendars. Nothing here is erased by a withdrawal.
class Documents {
 public:
  explicit Documents(Database& database) : database_(database) {}

  std::int64_t add_act(PointId point, const metering::Act& act, const Signature& signature);
  void withdraw_act(std::int64_t id, const Signature& signature);
  std::vector<Signed<metering::Act>> acts(PointId point) const;

  std::int64_t add_replacement(MeterId meter, const metering::Replacement& replacement,
                               const Signature& signature);
  void withdraw_replacement(std::int64_t id, const Signature& signature);
  std::vector<Signed<metering::Replacement>> replacements(MeterId meter) const;

  std::vector<Lapse> lapses(MeterId meter) const;
  void put_lapse(MeterId meter, const Lapse& lapse);

  std::vector<metering::CalendarYear> calendars() const;
  void put_calendar(const metering::CalendarYear& year);

 private:
  std::int64_t sign(const Signature& signature);
  Signature signature(std::int64_t id) const;
  template <class Content>
  void read_signatures(Query& rows, Signed<Content>& into) const;

  Database& database_;
};

}  // namespace metergate::store
