#include "gateway/uplink/sender.hpp"

#include "gateway/base/errors.hpp"
#include "gateway/base/version.hpp"
#include "gateway/wire/records.hpp"

namespace metergate::uplink {
namespace {

// Some 8 kB: a second or two on the slowest cellular link, well inside the wait for a receipt.
constexpr std::size_t kBatchValues = 2000;
constexpr std::size_t kBatchBytes = std::size_t{256} * 1024;
constexpr auto kLookEvery = 1min;
constexpr auto kStorePause = 10s;

}  // namespace

Sender::Sender(metering::Outbox& outbox, std::string zone_name, std::uint64_t seed)
    : outbox_(outbox), zone_name_(std::move(zone_name)), random_(seed), retry_(random_()) {}

void Sender::connected() {
  state_ = State::kGreeting;
  retry_.stop();
}

void Sender::disconnected() {
  state_ = State::kOffline;
  retry_.stop();
  payloads_.clear();
}

void Sender::receiver_ready(Moment now) { retry_.hasten(now); }

void Sender::receive(const pb::Down& message, Moment now) {
  if (message.has_welcome()) {
    welcome(message.welcome());
  } else if (message.has_receipt() && window_.receive(message.receipt())) {
    ++receipts_;
    if (state_ == State::kSending) retry_.start(now);
  } else if (message.has_unknown_session() && message.unknown_session() == session_ &&
             state_ == State::kSending) {
    // Wait before the Hello: receivers that disagree must not keep the link busy.
    state_ = State::kGreeting;
    retry_.start(now);
  }
}

void Sender::welcome(const pb::Welcome& welcome) {
  if (state_ != State::kGreeting || !incarnation_ || welcome.run() != run_) return;
  state_ = State::kSending;
  retry_.stop();
  draining_ = true;
  window_.resend_all();
  if (session_ == welcome.session()) return;
  forget_progress();
  session_ = welcome.session();
  // Even with nothing to send, show the centre that this session is the living one.
  pb::Up empty;
  empty.mutable_upload()->set_session(*session_);
  payloads_.push_back(empty.SerializeAsString());
}

std::vector<std::string> Sender::poll(Moment now) {
  if (!store_error_.empty() && now < store_retry_) return {};
  try {
    settle();
    if (state_ == State::kSending) send(now);
    if (state_ == State::kGreeting) greet(now);
    store_error_.clear();
  } catch (const std::exception& error) {
    store_error_ = fmt::format("cannot work on the upload queue: {}", error.what());
    store_retry_ = now + kStorePause;
  }
  return std::exchange(payloads_, {});
}

Moment Sender::next_poll() const {
  if (state_ == State::kOffline) return Moment::max();
  if (!store_error_.empty()) return store_retry_;
  if (state_ == State::kGreeting || !window_.has_room()) return retry_.due();
  return std::min({retry_.due(), gathering_.due(), next_look_});
}

std::string Sender::problem() const {
  if (!store_error_.empty()) return store_error_;
  if (retry_.misses() == 0) return "";
  return "the broker is reached, but no receiver answers; check the receiver and its database, and "
         "that the certificate was made for this gateway's id";
}

void Sender::forget_progress() {
  window_ = {};
  settled_ = {};
  last_taken_ = 0;
  draining_ = true;
}

void Sender::begin_run() {
  forget_progress();
  payloads_.clear();
  run_ = random_();
  session_.reset();
  if (state_ != State::kOffline) connected();
}

// A store that is restored under us has other records under the same sequence numbers.
bool Sender::same_incarnation() {
  const metering::Incarnation present = outbox_.incarnation();
  if (std::exchange(incarnation_, present) == present) return true;
  begin_run();
  return false;
}

void Sender::greet(Moment now) {
  if (retry_.running() && now < retry_.due()) return;
  same_incarnation();
  if (retry_.running()) {
    retry_.back_off(now);
  } else {
    retry_.start(now);
  }
  pb::Up message;
  pb::Hello& hello = *message.mutable_hello();
  hello.set_run(run_);
  hello.set_incarnation(incarnation_->id);
  hello.set_timezone(zone_name_);
  hello.set_version(std::string(version()));
  payloads_.push_back(message.SerializeAsString());
}

void Sender::send(Moment now) {
  fill(now);
  if (state_ != State::kSending) return;
  if (!window_.awaits_receipt()) {
    retry_.stop();
  } else if (!retry_.running()) {
    retry_.start(now);
  } else if (now >= retry_.due()) {
    window_.resend_oldest();
    retry_.back_off(now);
  }
  std::ranges::move(window_.take_payloads(), std::back_inserter(payloads_));
}

// What the store fails to take stays in `settled_`, for the next try.
void Sender::settle() {
  window_.take_settled(settled_);
  if ((settled_.committed.empty() && settled_.refused.empty()) || !same_incarnation()) return;
  for (; !settled_.refused.empty(); settled_.refused.erase(settled_.refused.begin())) {
    outbox_.set_aside(settled_.refused.front().sequence, settled_.refused.front().reason);
    draining_ = true;  // for the event that this raises
  }
  if (!settled_.committed.empty()) outbox_.acknowledge(settled_.committed);
  settled_ = {};
}

void Sender::fill(Moment now) {
  while (state_ == State::kSending && window_.has_room() &&
         (draining_ || now >= std::min(gathering_.due(), next_look_))) {
    const auto records = outbox_.pending_after(last_taken_, kBatchValues);
    if (!same_incarnation()) return;
    next_look_ = now + kLookEvery;
    std::size_t values = 0;
    for (const metering::Outgoing& outgoing : records) values += wire::value_count(outgoing.record);
    if (!gathering_.release(now, draining_ ? kBatchValues : values)) return;
    const bool took_all = records.empty() || add_batch(records);
    draining_ = !took_all || values >= kBatchValues;
    settle();
  }
}

bool Sender::add_batch(const std::vector<metering::Outgoing>& records) {
  std::vector<wire::EncodedRecord> encoded;
  std::vector<std::int64_t> sent;
  std::vector<Settled::Refused> unfit;
  std::size_t bytes = 0;
  std::int64_t last = last_taken_;
  for (const auto& [sequence, record] : records) {
    if (bytes >= kBatchBytes) break;
    last = sequence;
    std::string body = wire::encode_record(record);
    // The broker would drop the connection rather than pass it on to be refused.
    if (body.size() > wire::kMostRecordBytes) {
      unfit.push_back(
          {sequence, fmt::format("the record is longer than {} bytes", wire::kMostRecordBytes)});
      continue;
    }
    bytes += body.size();
    sent.push_back(sequence);
    encoded.push_back({sequence, std::move(body)});
  }
  pb::Upload upload;
  upload.set_session(*session_);
  upload.set_number(++batches_);
  wire::pack(encoded, upload);
  window_.add(std::move(upload), std::move(sent), std::move(unfit));
  last_taken_ = last;
  return last == records.back().sequence;
}

}  // namespace metergate::uplink
