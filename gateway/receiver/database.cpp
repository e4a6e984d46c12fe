#include "gateway/receiver/database.hpp"

namespace metergate::receiver {

std::string substitute(std::string_view sql, std::string_view word, std::string_view meaning) {
  std::string text(sql);
  for (auto at = text.find(word); at != std::string::npos; at = text.find(word, at)) {
    text.replace(at, word.size(), meaning);
    at += meaning.size();
  }
  return text;
}

}  // namespace metergate::receiver
