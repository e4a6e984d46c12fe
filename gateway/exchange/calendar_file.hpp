#pragma once

#include <string>

#include "gateway/metering/calendar.hpp"

namespace metergate::exchange {

// One year in the xmlcalendar format. Throws InputError.
metering::CalendarYear read_xml_calendar(std::string bytes, const std::string& name);

// The year as a [[calendar]] table of a site's data file.
std::string calendar_toml(const metering::CalendarYear& year);

}  // namespace metergate::exchange
