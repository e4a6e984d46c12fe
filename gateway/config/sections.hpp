#pragma once

#include "gateway/config/site.hpp"

// Each reads one table of site.toml, given those that it may refer to.
namespace metergate::config {

Meter read_meter(const TomlSection& section, const Site& site);
Point read_point(const TomlSection& section, const Site& site);
Contract read_contract(const TomlSection& section, const Site& site);
Balance read_balance(const TomlSection& section, const Site& site);
Export read_export(const TomlSection& section);
Web read_web(const TomlSection& section);

// The most that a meter could pass. A point's maximum power helps where nothing else says.
void set_limits(Meter& meter, const TomlSection& section, const Site& site);

// A positive number of at most `most`, in units of 10^-decimals.
std::optional<std::int64_t> positive(const TomlSection& section, std::string_view key, int decimals,
                                     std::int64_t most);

}  // namespace metergate::config
