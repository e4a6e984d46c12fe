#pragma once

#include <map>
#include <string>
#include <string_view>

// Each target gives bytes to a parser and checks what must hold of any result. It returns false,
// or throws InputError, if they were refused. Any other exception is a finding.
namespace metergate::fuzz {

using Target = bool (*)(std::string_view bytes);

// By the name of its folder of seeds.
const std::map<std::string, Target>& targets();

// Whether the bytes were accepted.
bool run(Target target, std::string_view bytes);

void require(bool holds, const char* what);

bool meter_file(std::string_view bytes);
bool workbook(std::string_view bytes);
bool hourly_file(std::string_view bytes);
bool price_list(std::string_view bytes);
bool calendar(std::string_view bytes);
bool settlement_json(std::string_view bytes);

bool line_bytes(std::string_view bytes);
bool modbus_reply(std::string_view bytes);
bool mercury_reply(std::string_view bytes);

}  // namespace metergate::fuzz
