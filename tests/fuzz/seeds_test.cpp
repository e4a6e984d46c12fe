#include <gtest/gtest.h>

#include <filesystem>

#include "gateway/base/files.hpp"
#include "tests/fuzz/targets.hpp"

namespace metergate::fuzz {
namespace {

// A seed named "bad-..." must be refused, and any other accepted.
TEST(FuzzSeeds, GiveTheirResultAndSurviveBeingCutShort) {
  constexpr std::size_t kCuts = 16;
  for (const auto& [name, target] : targets()) {
    int seeds = 0;
    for (const auto& seed : std::filesystem::directory_iterator(SEEDS_DIR "/" + name)) {
      SCOPED_TRACE(seed.path().string());
      const std::string bytes = read_file(seed.path(), kMiB);
      EXPECT_NE(run(target, bytes), seed.path().filename().string().starts_with("bad-"));
      for (std::size_t cut = 0; cut < kCuts; ++cut) {
        EXPECT_NO_THROW(run(target, bytes.substr(0, bytes.size() * cut / kCuts))) << cut;
      }
      ++seeds;
    }
    EXPECT_GT(seeds, 0) << name;
  }
}

}  // namespace
}  // namespace metergate::fuzz
