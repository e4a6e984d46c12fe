#include "gateway/receiver/intake.hpp"

#include <spdlog/spdlog.h>

#include <set>

#include "gateway/receiver/commands.hpp"
#include "gateway/receiver/row_batch.hpp"
#include "gateway/wire/records.hpp"
#include "gateway/wire/topics.hpp"
#include "proto/uplink.pb.h"

namespace metergate::receiver {
namespace {

constexpr std::size_t kMostValuesInCommit = 100'000;  // bounds memory, whatever is inflated

const std::string* point_of(const wire::Record& record) {
  if (const auto* run = std::get_if<metering::HourRun>(&record)) return &run->point;
  if (const auto* total = std::get_if<metering::DayTotal>(&record)) return &total->point;
  return nullptr;
}

}  // namespace

// A message that has been read and checked, and the answer that its commit will earn.
struct Intake::Arrival {
  std::string gateway;
  pb::Up message;
  std::int64_t session = 0;  // of an upload, if it is known
  std::int64_t incarnation = 0;
  std::vector<metering::Outgoing> records;
  std::size_t values = 0;
  pb::Down answer;

  void decode(const std::vector<wire::EncodedRecord>& entries) {
    if (entries.empty()) return;
    pb::Receipt& receipt = *answer.mutable_receipt();
    receipt.set_session(session);
    receipt.set_number(message.upload().number());
    receipt.set_attempt(message.upload().attempt());
    for (const auto& [sequence, bytes] : entries) {
      try {
        if (values > wire::kMostBatchValues) {
          throw InputError("the batch holds more than {} values", wire::kMostBatchValues);
        }
        records.push_back({sequence, wire::decode_record(bytes)});
        values += wire::value_count(records.back().record);
      } catch (const InputError& error) {
        pb::Receipt::Refusal& refusal = *receipt.add_refusals();
        refusal.set_sequence(sequence);
        refusal.set_reason(error.what());
      }
    }
    if (receipt.refusals_size() == 0) return;
    spdlog::warn("{}: refused {} of {} records; the first: {}", gateway, receipt.refusals_size(),
                 entries.size(), receipt.refusals(0).reason());
  }
};

std::vector<wire::Message> Intake::take(std::span<const wire::Message> messages, Instant now) {
  std::vector<wire::Message> answers;
  while (!messages.empty()) {
    std::vector<Arrival> arrivals;
    for (std::size_t values = 0; !messages.empty() && values < kMostValuesInCommit;
         messages = messages.subspan(1)) {
      if (auto arrival = open(messages.front())) {
        values += arrival->values;
        arrivals.push_back(*std::move(arrival));
      }
    }
    commit(arrivals, now);
    for (const Arrival& arrival : arrivals) {
      if (arrival.answer.body_case() == pb::Down::BODY_NOT_SET) continue;
      answers.push_back({wire::down_topic(arrival.gateway), arrival.answer.SerializeAsString()});
    }
  }
  return answers;
}

std::optional<Intake::Arrival> Intake::open(const wire::Message& message) {
  const auto dropped = [&](std::string_view why) {
    spdlog::warn("dropped a message on {:?}: {}", wire::fit_text(message.topic, 100), why);
    return std::nullopt;
  };
  const auto gateway = wire::sender_of(message.topic);
  if (!gateway) return dropped("that is not a gateway's id");
  Arrival arrival{.gateway = *gateway};
  if (message.payload.size() > wire::kMostBatchBytes) return dropped("it is too long");
  if (!arrival.message.ParseFromString(message.payload) ||
      arrival.message.body_case() == pb::Up::BODY_NOT_SET) {
    return dropped("it is not a message of this protocol");
  }
  if (arrival.message.has_hello() && !wire::is_name(arrival.message.hello().timezone())) {
    return dropped("it names no time zone");
  }
  if (!arrival.message.has_upload()) return arrival;

  const pb::Upload& upload = arrival.message.upload();
  const auto incarnation = incarnation_of(*gateway, upload.session());
  if (!incarnation) {
    arrival.answer.set_unknown_session(upload.session());
    return arrival;
  }
  const auto entries = wire::unpack(upload);
  if (!entries) return dropped("its batch is damaged or too large");
  arrival.session = upload.session();
  arrival.incarnation = *incarnation;
  arrival.decode(*entries);
  return arrival;
}

std::optional<std::int64_t> Intake::incarnation_of(const std::string& gateway,
                                                   std::int64_t session) {
  const auto found = known_.find(gateway);
  if (found != known_.end() && session != 0 && found->second.session == session) {
    return found->second.incarnation;
  }
  const auto rows = db_.query("SELECT incarnation FROM sessions WHERE gateway = $1 AND number = $2",
                              {gateway, session});
  if (rows.empty()) return std::nullopt;
  Known& known = known_[gateway];
  known.session = session;
  return known.incarnation = as_number(rows[0][0]);
}

void Intake::commit(std::span<Arrival> arrivals, Instant now) {
  if (arrivals.empty()) return;
  try {
    db_.transact([&] { write(arrivals, now); });
  } catch (const Rejected& error) {
    known_.clear();
    // One message that the database will not take must not hold up the rest of the fleet.
    if (arrivals.size() == 1) {
      spdlog::error("{}: the database rejects its message: {}", arrivals[0].gateway, error.what());
      arrivals[0].answer.Clear();
      return;
    }
    commit(arrivals.first(arrivals.size() / 2), now);
    commit(arrivals.subspan(arrivals.size() / 2), now);
  } catch (...) {
    known_.clear();  // it may hold rows that were rolled back
    throw;
  }
}

void Intake::write(std::span<Arrival> arrivals, Instant now) {
  note_contact(arrivals, now);
  RowBatch rows;
  for (Arrival& arrival : arrivals) {
    if (arrival.message.has_hello()) {
      pb::Welcome& welcome = *arrival.answer.mutable_welcome();
      welcome.set_run(arrival.message.hello().run());
      welcome.set_session(session_for(arrival.gateway, arrival.message.hello(), now));
      hasten_commands(db_, arrival.gateway, now);
    }
    if (arrival.message.has_outcome()) {
      record_outcome(db_, arrival.gateway, arrival.message.outcome(), now);
    }
    if (arrival.records.empty()) continue;
    learn_points(arrival);
    const auto& points = known_[arrival.gateway].points;
    Origin origin{arrival.gateway, arrival.incarnation, arrival.session};
    for (const auto& [sequence, record] : arrival.records) {
      origin.sequence = sequence;
      std::visit(
          [&](const auto& body) {
            if constexpr (requires { body.point; }) {
              rows.add(origin, points.at(body.point), body);
            } else {
              rows.add(origin, body);
            }
          },
          record);
    }
  }
  rows.write(db_);
}

// This also locks the gateways, in one order. So receivers take turns on a gateway's rows, and
// never deadlock over them.
void Intake::note_contact(std::span<const Arrival> arrivals, Instant now) {
  std::map<std::string, std::int64_t> sessions;
  for (const Arrival& arrival : arrivals) {
    if (arrival.answer.has_unknown_session()) continue;
    std::int64_t& highest = sessions[arrival.gateway];
    highest = std::max(highest, arrival.session);
  }
  std::vector<Row> rows;
  rows.reserve(sessions.size());
  for (const auto& [gateway, session] : sessions) rows.push_back({gateway, cell(now), session});
  db_.insert({"gateways", "name, last_contact, session",
              "(name) DO UPDATE SET last_contact = excluded.last_contact, session = CASE"
              " WHEN excluded.session > gateways.session THEN excluded.session"
              " ELSE gateways.session END"},
             rows);
}

// Only a gateway that is alive can use the number that it is given, so the numbers order its runs
// whatever its clock says. They start from our clock, and so still rise after the centre itself
// is restored from a backup.
std::int64_t Intake::session_for(const std::string& gateway, const pb::Hello& hello, Instant now) {
  const auto run = static_cast<std::int64_t>(hello.run());
  const auto same =
      db_.query("SELECT number FROM sessions WHERE gateway = $1 AND run = $2", {gateway, run});
  if (!same.empty()) return as_number(same[0][0]);
  const auto last = db_.query("SELECT MAX(number) FROM sessions WHERE gateway = $1", {gateway});
  const std::int64_t number =
      std::max(unless_null(last[0][0], as_number).value_or(0) + 1, as_number(cell(now)));
  const auto incarnation = static_cast<std::int64_t>(hello.incarnation());
  db_.query(
      "INSERT INTO sessions (gateway, number, run, incarnation, timezone, version)"
      " VALUES ($1, $2, $3, $4, $5, $6)",
      {gateway, number, run, incarnation, hello.timezone(),
       wire::fit_text(hello.version(), wire::kMostNameBytes)});
  Known& known = known_[gateway];
  known.session = number;
  known.incarnation = incarnation;
  return number;
}

void Intake::learn_points(const Arrival& arrival) {
  auto& points = known_[arrival.gateway].points;
  std::set<std::string> strangers;
  for (const metering::Outgoing& outgoing : arrival.records) {
    const std::string* point = point_of(outgoing.record);
    if (point != nullptr && !points.contains(*point)) strangers.insert(*point);
  }
  if (strangers.empty()) return;
  std::vector<Row> rows;
  rows.reserve(strangers.size());
  for (const std::string& name : strangers) rows.push_back({arrival.gateway, name});
  db_.insert({"points", "gateway, name", "DO NOTHING"}, rows);
  for (const Row& row :
       db_.query("SELECT name, id FROM points WHERE gateway = $1", {arrival.gateway})) {
    points[as_text(row[0])] = as_number(row[1]);
  }
}

}  // namespace metergate::receiver
