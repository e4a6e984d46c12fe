#include "gateway/service/identity.hpp"

#include <fmt/core.h>

namespace metergate::service {

std::optional<std::string> serial_difference(const config::Meter& meter,
                                             const acquisition::Poll& poll) {
  const auto without_leading_zeros = [](const std::string& serial) {
    return serial.substr(std::min(serial.find_first_not_of('0'), serial.size()));
  };
  if (!meter.serial || !poll.serial ||
      without_leading_zeros(*meter.serial) == without_leading_zeros(*poll.serial)) {
    return std::nullopt;
  }
  return fmt::format("its serial number is {}, but the configuration says {}", *poll.serial,
                     *meter.serial);
}

std::optional<std::string> ratio_difference(const config::Meter& meter,
                                            const acquisition::Poll& poll) {
  std::vector<std::string> differences;
  const auto compare = [&](const char* name, std::optional<Ratio> stored,
                           std::optional<Ratio> configured) {
    // A meter that applies no ratio is often left at 1; one that applies its own needs none here.
    const bool telling = meter.line->model->primary() ? configured.has_value() : stored != Ratio();
    if (!stored || !telling || stored == configured.value_or(Ratio())) return;
    differences.push_back(fmt::format("{} is {} in the meter but {} in the configuration", name,
                                      stored->text(), configured.value_or(Ratio()).text()));
  };
  compare("ct", poll.ratios.ct, meter.ct);
  compare("vt", poll.ratios.vt, meter.vt);
  return differences.empty() ? std::nullopt : std::optional(join(differences, "; "));
}

}  // namespace metergate::service
