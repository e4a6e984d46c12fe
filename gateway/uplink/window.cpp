#include "gateway/uplink/window.hpp"

#include <algorithm>

#include "gateway/wire/records.hpp"

namespace metergate::uplink {

void Retry::start(Moment now) {
  misses_ = 0;
  due_ = now + jitter_.between(3500ms, 4500ms);
}

void Retry::back_off(Moment now) {
  misses_ = std::min(misses_ + 1, 20);
  // Two quick tries ride out a lost message, or one dead receiver among several.
  const Span pause = std::min<Span>(4500ms * (1 << (misses_ - 1)), 30min);
  due_ = now + jitter_.between(pause * 3 / 4, pause);
}

void Retry::hasten(Moment now) {
  if (!running()) return;
  misses_ = 0;
  due_ = std::min(due_, now + jitter_.between(0ms, 1s));
}

void Retry::stop() {
  misses_ = 0;
  due_ = Moment::max();
}

bool Window::awaits_receipt() const { return !std::ranges::all_of(batches_, &Batch::answered); }

void Window::add(pb::Upload upload, std::vector<std::int64_t> sent,
                 std::vector<Settled::Refused> unfit) {
  Batch& batch = batches_.emplace_back();
  batch.answered = sent.empty();
  *batch.message.mutable_upload() = std::move(upload);
  batch.fate = {std::move(sent), std::move(unfit)};
}

void Window::resend_oldest() {
  const auto oldest = std::ranges::find(batches_, false, &Batch::answered);
  if (oldest != batches_.end()) oldest->due = true;
}

void Window::resend_all() {
  for (Batch& batch : batches_) batch.due = true;
}

bool Window::receive(const pb::Receipt& receipt) {
  const auto batch = std::ranges::find_if(batches_, [&](const Batch& candidate) {
    const pb::Upload& upload = candidate.message.upload();
    return upload.session() == receipt.session() && upload.number() == receipt.number();
  });
  if (batch == batches_.end() || batch->answered) return false;
  batch->answered = true;
  for (const pb::Receipt::Refusal& refusal : receipt.refusals()) {
    if (std::erase(batch->fate.committed, refusal.sequence()) == 0) continue;
    batch->fate.refused.push_back({refusal.sequence(), wire::fit_text(refusal.reason(), 500)});
  }
  // A repeat has been answered, so whatever left before it is lost rather than slow.
  if (receipt.attempt() > 0 && receipt.attempt() == batch->message.upload().attempt()) {
    for (Batch& other : batches_) other.due = other.due || other.sent_turn < batch->sent_turn;
  }
  return true;
}

std::vector<std::string> Window::take_payloads() {
  std::vector<std::string> payloads;
  for (Batch& batch : batches_) {
    if (!std::exchange(batch.due, false) || batch.answered) continue;
    pb::Upload& upload = *batch.message.mutable_upload();
    if (batch.sent_turn != 0) upload.set_attempt(upload.attempt() + 1);
    batch.sent_turn = ++turns_;
    payloads.push_back(batch.message.SerializeAsString());
  }
  return payloads;
}

void Window::take_settled(Settled& settled) {
  for (; !batches_.empty() && batches_.front().answered; batches_.pop_front()) {
    const Settled& fate = batches_.front().fate;
    std::ranges::copy(fate.committed, std::back_inserter(settled.committed));
    std::ranges::copy(fate.refused, std::back_inserter(settled.refused));
  }
}

}  // namespace metergate::uplink
