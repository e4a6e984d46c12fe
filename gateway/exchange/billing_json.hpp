#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string_view>

#include "gateway/billing/advance.hpp"
#include "gateway/billing/closed_month.hpp"
#include "gateway/billing/comparison.hpp"
#include "gateway/billing/continuity.hpp"

// Energy and money are decimal strings, and what is not known is null. Times are shown in `zone`.
namespace metergate::exchange {

nlohmann::ordered_json as_json(const billing::SettlementInput& input);
nlohmann::ordered_json as_json(const billing::PointInput& point, const TimeZone& zone);
nlohmann::ordered_json as_json(const billing::Prices& prices);
nlohmann::ordered_json as_json(const billing::Report& report, const TimeZone& zone);
nlohmann::ordered_json as_json(const billing::Advance& advance);
nlohmann::ordered_json as_json(const billing::Comparison& comparison);
nlohmann::ordered_json as_json(const billing::Correction& correction);
nlohmann::ordered_json as_json(const billing::Continuity& continuity, const TimeZone& zone);

// These read what the above wrote, and throw InputError for anything else.
billing::SettlementInput input_from_json(std::string_view text);
billing::PointInput point_from_json(std::string_view text);
billing::Prices prices_from_json(std::string_view text);
billing::Report report_from_json(std::string_view text);

}  // namespace metergate::exchange
