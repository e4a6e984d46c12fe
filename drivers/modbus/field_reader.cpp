#include "drivers/modbus/field_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace metergate::modbus {
namespace {

using link::Cause;
using meter::Quantity;

constexpr std::size_t kFramingBytes = 8 + 5;  // a request, and a reply without its registers
constexpr int kDeviceFailure = 4;             // some meters say this of a register that they lack

WordView part_of(const Words& words, meter::Span whole, meter::Span part) {
  return WordView(words).subspan(static_cast<std::size_t>(part.address - whole.address),
                                 static_cast<std::size_t>(part.count));
}

bool is_refusal(const link::Fault& fault) {
  return fault.cause == Cause::kRefused || fault.code == kDeviceFailure;
}

bool is_silence(const link::Fault& fault) {
  return fault.cause == Cause::kTimeout || fault.cause == Cause::kFraming;
}

}  // namespace

FieldReader::FieldReader(Client& client, const meter::Model& model)
    : client_(client), model_(model) {
  slots_.reserve(model.registers.fields.size());
  for (const meter::Field& field : model.registers.fields) slots_.push_back({&field});
  std::ranges::sort(slots_, {}, [](const Slot& slot) { return slot.field->number.span; });
  for (std::size_t i = 1; i < slots_.size() && !model.registers.read_gaps; ++i) {
    slots_[i].starts_read =
        slots_[i].field->number.span.address != slots_[i - 1].field->number.span.end();
  }
  replan();
}

void FieldReader::replan() {
  present_.clear();
  std::vector<Wanted> wanted;
  bool after_absent = false;
  for (Slot& slot : slots_) {
    if (!slot.absent) {
      present_.push_back(&slot);
      wanted.push_back({slot.field->number.span, slot.starts_read || after_absent});
    }
    after_absent = slot.absent;
  }
  const auto cost = [&](std::size_t bytes) {
    return client_.line().cost(client_.peer(), bytes, model_.turnaround);
  };
  plan_ = plan_reads(wanted, {cost(kFramingBytes), std::max(cost(2) - cost(0), 1us),
                              model_.registers.most_registers});
}

link::Result<Energies> FieldReader::read_energy() {
  energy_ = {};
  details_ = {.instantaneous = {.phases = model_.phases}};
  for (Slot& slot : slots_) slot.fetched = false;
  const auto fault = fetch(true);
  if (!fault) return energy_;
  alive_ = false;
  if (!is_refusal(*fault)) return *fault;
  recheck();  // it refuses everything just now, which says nothing about the other registers
  return link::Fault{
      Cause::kRefused,
      fmt::format("{} when asked for its energy register; check that the model is {}",
                  fault->detail, model_.name),
      fault->code};
}

meter::Details FieldReader::read_details() {
  fetch(false);
  alive_ = false;
  while (!details_.tariffs.empty() && details_.tariffs.back() == Energies()) {
    details_.tariffs.pop_back();
  }
  return details_;
}

std::optional<link::Fault> FieldReader::fetch(bool energies_only) {
  while (true) {
    const auto next =
        std::ranges::find_if(plan_, [&](auto& r) { return is_due(r, energies_only); });
    if (next == plan_.end()) return std::nullopt;
    const Read read = *next;
    auto fault = fetch(read);
    if (!fault || narrow(read, *fault)) continue;
    const auto holds_import = [&](const Slot* slot) {
      return slot->field == &model_.registers.fields.front();
    };
    const auto slots = std::span(present_).subspan(read.first, read.last - read.first);
    if (std::ranges::any_of(slots, holds_import) || fault->cause == Cause::kStopped) return fault;
    for (Slot* slot : slots) slot->fetched = true;
    // Two silences running mean that the meter has gone, not that it lacks two things.
    if (!std::exchange(alive_, false) && !energies_only) return fault;
  }
}

bool FieldReader::is_due(const Read& read, bool energies_only) const {
  const auto slots = std::span(present_).subspan(read.first, read.last - read.first);
  return std::ranges::any_of(slots, [&](const Slot* slot) {
    return !slot->fetched && (!energies_only || slot->field->quantity == Quantity::kEnergy);
  });
}

std::optional<link::Fault> FieldReader::fetch(const Read& read) {
  const auto words = client_.read(read.span, is_due(read, true) ? "energy" : "other values",
                                  [&](const Words& reply) { return explain(read, reply); });
  if (!words) return words.fault();
  alive_ = true;
  present_[read.first]->silences = 0;
  for (Slot* slot : std::span(present_).subspan(read.first, read.last - read.first)) {
    if (!slot->fetched) keep(*slot->field, part_of(*words, read.span, slot->field->number.span));
    slot->fetched = true;
  }
  return std::nullopt;
}

// First the unused registers go, then the read is halved, and at last the field itself goes.
bool FieldReader::narrow(const Read& read, const link::Fault& fault) {
  Slot& first = *present_[read.first];
  const bool ignored = is_silence(fault) && alive_ && ++first.silences >= 2;
  if (!is_refusal(fault) && !ignored) return false;

  bool had_gaps = false;
  for (std::size_t i = read.first + 1; i < read.last; ++i) {
    if (present_[i]->field->number.span.address == present_[i - 1]->field->number.span.end())
      continue;
    present_[i]->starts_read = had_gaps = true;
  }
  if (read.last - read.first == 1) {
    if (first.field == &model_.registers.fields.front()) return false;
    first.absent = true;
  } else if (!had_gaps) {
    present_[(read.first + read.last) / 2]->starts_read = true;
  }
  first.silences = 0;
  replan();
  return true;
}

void FieldReader::keep(const meter::Field& field, WordView words) {
  const Sentinels sentinels = model_.registers.sentinels;
  const auto index = static_cast<std::size_t>(field.index);
  const auto measure = [&] { return decode_measure(field, words, sentinels); };
  Instantaneous& now = details_.instantaneous;
  switch (field.quantity) {
    case Quantity::kEnergy:
      energy_.values.at(index) = decode_energy(field, words, sentinels);
      break;
    case Quantity::kTariff:
      details_.tariffs.resize(std::max(details_.tariffs.size(), index + 1));
      details_.tariffs[index][Channel::kActiveImport] = decode_energy(field, words, sentinels);
      break;
    case Quantity::kVoltage: now.voltage_v.at(index) = measure(); break;
    case Quantity::kCurrent: now.current_a.at(index) = measure(); break;
    case Quantity::kPower: now.power_w.at(index) = measure(); break;
    case Quantity::kPowerFactor: now.power_factor.at(index) = measure(); break;
    case Quantity::kFrequency: now.frequency_hz = measure(); break;
  }
}

std::string FieldReader::explain(const Read& read, const Words& words) const {
  std::vector<std::string> parts;
  for (const Slot* slot : std::span(present_).subspan(read.first, read.last - read.first)) {
    parts.push_back(describe(*slot->field, part_of(words, read.span, slot->field->number.span),
                             model_.registers.sentinels));
  }
  return join(parts);
}

void FieldReader::recheck() {
  if (present_.size() == slots_.size()) return;
  for (Slot& slot : slots_) {
    if (std::exchange(slot.absent, false)) slot.silences = 1;
  }
  replan();
}

}  // namespace metergate::modbus
