#include "drivers/modbus/identify.hpp"

#include <algorithm>
#include <map>

#include "drivers/modbus/client.hpp"
#include "drivers/modbus/decode.hpp"

namespace metergate::modbus {
namespace {

constexpr int kNamedScore = 100;

// Models share registers, so each is asked for once.
class Survey {
 public:
  Survey(link::Line& line, link::Peer peer) : client_(line, std::move(peer)) {}

  // Zero if the model does not fit.
  int score(const meter::Model& model) {
    const meter::RegisterMap& map = model.registers;
    if (!read(map.fields.front().number.span)) return 0;
    const auto name = label(map.type_name, model);
    if (name && name->find(map.type_name_holds) != std::string::npos) return kNamedScore;
    int points = 0;
    for (const meter::Field& field : map.fields) {
      const bool voltage = field.quantity == meter::Quantity::kVoltage;
      if (!voltage && field.quantity != meter::Quantity::kFrequency) continue;
      const auto& words = read(field.number.span);
      const double value = (words ? decode_measure(field, *words, map.sentinels) : 0).value_or(0);
      const bool mains = voltage ? value > 40 && value < 500'000 : value > 45 && value < 65;
      if (!mains && !voltage) return 0;
      points += mains ? 2 : -1;
    }
    return std::max(points, 0);
  }

  std::optional<std::string> label(const std::optional<meter::Label>& place,
                                   const meter::Model& model) {
    if (!place || !read(place->number.span)) return std::nullopt;
    return decode_label(*place, *read(place->number.span), model.registers.sentinels);
  }

 private:
  const std::optional<Words>& read(meter::Span span) {
    const auto [entry, is_new] = answers_.try_emplace(span);
    if (is_new) {
      if (auto words = client_.read(span, "which model is it?")) entry->second = std::move(*words);
    }
    return entry->second;
  }

  Client client_;
  std::map<meter::Span, std::optional<Words>> answers_;
};

}  // namespace

Identity identify(link::Line& line, link::Peer peer, const meter::ModelLibrary& library) {
  peer.pause =
      line.peer("", peer.address, peer.timeout, 60ms).pause;  // the longest that a model asks
  Survey survey(line, std::move(peer));
  std::map<std::string, int> scores;
  int best = 1;
  for (const std::string& name : library.names()) {
    const auto model = library.find(name);
    if (model->protocol != meter::Protocol::kModbus) continue;
    scores[name] = survey.score(*model);
    best = std::max(best, scores[name]);
  }
  Identity identity;
  for (const auto& [name, score] : scores) {
    if (score == best) identity.models.push_back(name);
  }
  if (identity.models.empty()) return identity;
  const auto model = library.find(identity.models.front());
  identity.serial = survey.label(model->registers.serial, *model);
  return identity;
}

}  // namespace metergate::modbus
