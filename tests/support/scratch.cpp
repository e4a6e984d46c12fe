#include "tests/support/scratch.hpp"

#include <cstdlib>
#include <fstream>

#include "gateway/base/files.hpp"

namespace metergate::test {

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "metergate-XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr) throw Failure("{}: {}", pattern, last_error());
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, std::string_view content) const {
  auto file = path_ / name;
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << content;
  return file;
}

}  // namespace metergate::test
