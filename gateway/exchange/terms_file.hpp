#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gateway/base/toml_section.hpp"
#include "gateway/billing/terms.hpp"

// The settlement's part of site.toml. The caller passes the keys, with its own, to `allow`, and
// checks that ContractTerms::all_points exist. Throws InputError.
namespace metergate::exchange {

const std::vector<std::string>& contract_keys();  // all of a [[contract]]
billing::ContractTerms read_contract_terms(const TomlSection& contract);

const std::vector<std::string>& point_terms_keys();  // some of a [[point]]
billing::PointTerms read_point_terms(const TomlSection& point);

// "SN2", "СН II" and the like, in Latin or Cyrillic letters or a mix of look-alikes.
std::optional<billing::VoltageLevel> parse_voltage_level(std::string_view text);

}  // namespace metergate::exchange
