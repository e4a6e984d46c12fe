#include "gateway/metering/measuring_complex.hpp"

#include <algorithm>

namespace metergate::metering {
namespace {

// A person writes down roughly when a meter was changed; the break in its readings shows exactly.
Instant when_seen(Instant written, const std::vector<Break>& breaks) {
  std::chrono::seconds nearest = 24h;
  Instant result = written;
  for (const Break& gap : breaks) {
    const Instant seen = std::min(std::max(written, gap.last_before + 1s), gap.first_after);
    if (std::chrono::abs(seen - written) >= nearest) continue;
    nearest = std::chrono::abs(seen - written);
    result = seen;
  }
  return result;
}

}  // namespace

MeasuringComplex::MeasuringComplex(Transformers first, std::vector<Replacement> replacements,
                                   PerChannel<std::vector<Break>> breaks)
    : first_(first), replacements_(std::move(replacements)) {
  for (Replacement& change : replacements_) {
    if (change.new_meter) change.at = when_seen(change.at, breaks[Channel::kActiveImport]);
  }
  std::ranges::stable_sort(replacements_, {}, &Replacement::at);
  // A break that a replacement explains can be bridged by its closing and opening readings.
  for (const Channel channel : kChannels) {
    std::erase_if(breaks[channel], [&](const Break& gap) {
      return !same_register(channel, gap.last_before, gap.first_after);
    });
  }
  breaks_ = std::move(breaks);
}

Transformers MeasuringComplex::transformers_at(Instant time) const {
  Transformers result = first_;
  for (const Replacement& change : replacements_) {
    if (change.at <= time) result = {change.ct.value_or(result.ct), change.vt.value_or(result.vt)};
  }
  return result;
}

bool MeasuringComplex::broken(Channel channel, Instant from, Instant to) const {
  return std::ranges::any_of(breaks_[channel], [&](const Break& gap) {
    return gap.last_before < to && gap.first_after > from;
  });
}

bool MeasuringComplex::same_register(Channel channel, Instant from, Instant to) const {
  return !broken(channel, from, to) &&
         std::ranges::none_of(replacements_, [&](const Replacement& replacement) {
           return replacement.new_meter && from < replacement.at && replacement.at <= to;
         });
}

std::optional<Wh> MeasuringComplex::energy_between(Channel channel, Count from, Count to) const {
  if (broken(channel, from.time, to.time)) return std::nullopt;
  Wh total = 0;
  const auto run_to = [&](MicroWh count) {
    const Ratio ratio = transformers_at(from.time).ratio();
    total += to_primary(count, ratio) - to_primary(from.value, ratio);
    return count >= from.value;
  };
  for (const Replacement& change : replacements_) {
    if (change.at <= from.time || change.at >= to.time) continue;
    if (!change.new_meter && transformers_at(change.at) == transformers_at(from.time)) continue;
    const auto& closing = change.closing[channel];
    const auto& opening = change.opening[channel];
    if (!closing || !opening || !run_to(*closing)) return std::nullopt;
    from = {change.at, *opening};
  }
  return run_to(to.value) ? std::optional(total) : std::nullopt;
}

}  // namespace metergate::metering
