#pragma once

#include <string>

#include "gateway/billing/advance.hpp"
#include "gateway/billing/closed_month.hpp"
#include "gateway/billing/comparison.hpp"
#include "gateway/billing/continuity.hpp"

// The settlement's documents for a terminal of 80 columns.
namespace metergate::exchange {

std::string as_text(const billing::Report& report, const TimeZone& zone);
std::string as_text(const billing::Advance& advance);
std::string as_text(const billing::Comparison& comparison);
std::string as_text(const billing::Correction& correction);
std::string as_text(const billing::Continuity& continuity, const TimeZone& zone);

}  // namespace metergate::exchange
