#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

struct zip;

namespace metergate::exchange {

// A zip archive in memory. `bytes` must outlive it. Throws InputError.
class ZipReader {
 public:
  ZipReader(std::string_view bytes, std::string file);

  // Nothing if there is no such part. All parts read may unpack to kMostFileBytes together.
  std::optional<std::string> read(const std::string& part);

 private:
  std::string file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t unpacked_ = 0;
};

// Parts by name and content. Throws Failure.
std::string write_zip(const std::vector<std::pair<std::string, std::string>>& parts);

}  // namespace metergate::exchange
