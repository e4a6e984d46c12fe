#pragma once

#include <string>
#include <vector>

namespace metergate::console {

struct Completion {
  bool is_path = false;  // the shell knows best
  std::vector<std::string> words;
};

// What the last of the words after the program's name could become. Names come from the
// configuration that the words name; the store and the daemon are left alone.
Completion complete(std::vector<std::string> words);

}  // namespace metergate::console
