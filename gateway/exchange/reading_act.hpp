#pragma once

#include <string>

#include "gateway/billing/report.hpp"

namespace metergate::exchange {

// The meter reading act (Акт снятия показаний) as a page in Russian that prints on A4. It needs no
// other file. Throws InputError if the month's volume is not known.
std::string reading_act_html(const billing::Report& report, const billing::ContractTerms& terms);

}  // namespace metergate::exchange
