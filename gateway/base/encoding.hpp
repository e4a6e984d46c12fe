#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace metergate {

bool is_utf8(std::string_view bytes);

// Converts between two iconv encodings. Nothing if a byte has no meaning or no counterpart.
std::optional<std::string> recode(std::string_view bytes, const char* from, const char* to);

// A text file as people save it, in UTF-8 with no byte-order mark. UTF-16 and UTF-32 are told by
// their mark or their zero bytes; what is not UTF-8 is windows-1251. Throws InputError.
std::string decode_text(std::string bytes, std::string_view file_name);

}  // namespace metergate
