#pragma once

#include <string>
#include <string_view>

#include "gateway/web/exchange.hpp"
#include "gateway/web/logins.hpp"

// Commands over HTTP. A body is one line of JSON, then the bytes of the files that it lists.
namespace metergate::web {

using service::Json;

// The body's first line, which is an object. Throws Refusal.
Json read_json(Exchange& exchange);
// Empty if the key is absent. Throws Refusal if it is not text.
std::string text_in(const Json& object, const char* key);
void answer_json(Exchange& exchange, const Json& value, int status = 200);

std::string from_base64(std::string_view text);

void run_command(service::Gateway& gateway, Exchange& exchange, const Login& login);

}  // namespace metergate::web
