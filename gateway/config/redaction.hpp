#pragma once

#include <filesystem>
#include <string>

namespace metergate::config {

// The same settings written anew, with no passwords, and no comments, where old ones linger.
// Throws InputError unless the text is a valid site.toml: a misspelt key could hide a secret.
std::string without_secrets(std::string text, const std::filesystem::path& file);

}  // namespace metergate::config
