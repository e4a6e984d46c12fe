#pragma once

#include <map>
#include <mutex>

#include "gateway/base/errors.hpp"
#include "gateway/metering/outbox.hpp"
#include "gateway/wire/records.hpp"

namespace metergate::test {

class MemoryOutbox final : public metering::Outbox {
 public:
  // All that a copy of the state folder would hold.
  struct Content {
    metering::Incarnation incarnation{.id = 1};
    std::int64_t last_sequence = 0;
    std::map<std::int64_t, wire::Record> queue;
    std::map<std::int64_t, std::string> set_aside;
  };

  void push(wire::Record record) {
    const std::lock_guard lock(mutex_);
    content_.queue.emplace(++content_.last_sequence, std::move(record));
  }
  std::size_t size() const {
    const std::lock_guard lock(mutex_);
    return content_.queue.size();
  }
  Content copy() const {
    const std::lock_guard lock(mutex_);
    return content_;
  }
  void replace(Content content) {
    const std::lock_guard lock(mutex_);
    content_ = std::move(content);
  }
  void set_broken(bool broken) {
    const std::lock_guard lock(mutex_);
    broken_ = broken;
  }

  metering::Incarnation incarnation() override {
    const std::lock_guard lock(mutex_);
    return content_.incarnation;
  }

  std::vector<metering::Outgoing> pending_after(std::int64_t sequence,
                                                std::size_t most_values) override {
    const std::lock_guard lock(mutex_);
    std::vector<metering::Outgoing> pending;
    std::size_t values = 0;
    for (auto next = content_.queue.upper_bound(sequence);
         next != content_.queue.end() && values < most_values; ++next) {
      pending.push_back({next->first, next->second});
      values += wire::value_count(next->second);
    }
    return pending;
  }

  void acknowledge(std::span<const std::int64_t> sequences) override {
    const std::lock_guard lock(mutex_);
    if (broken_) throw Failure("the disk is full");
    for (const std::int64_t sequence : sequences) content_.queue.erase(sequence);
  }

  void set_aside(std::int64_t sequence, const std::string& reason) override {
    const std::lock_guard lock(mutex_);
    content_.queue.erase(sequence);
    content_.set_aside[sequence] = reason;
  }

 private:
  mutable std::mutex mutex_;
  Content content_;
  bool broken_ = false;
};

}  // namespace metergate::test
