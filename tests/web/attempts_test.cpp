#include "gateway/web/attempts.hpp"

#include <gtest/gtest.h>

namespace metergate::web {
namespace {

using namespace std::chrono_literals;

constexpr Attempts::Time kStart{};

TEST(Attempts, FiveWrongPasswordsPauseThatNameFromThatAddressOnly) {
  Attempts attempts;
  for (int count = 0; count < 5; ++count) {
    EXPECT_TRUE(attempts.allows("fitter", "a", kStart));
    attempts.failed("fitter", "a", kStart);
  }
  EXPECT_TRUE(attempts.allows("fitter", "b", kStart));
  EXPECT_TRUE(attempts.allows("clerk", "a", kStart));
  EXPECT_FALSE(attempts.allows("fitter", "a", kStart + 299s));
  EXPECT_TRUE(attempts.allows("fitter", "a", kStart + 300s));
}

TEST(Attempts, ChangingTheNameOrLoggingInDoesNotHideAnAddress) {
  Attempts attempts;
  for (int count = 0; count < 20; ++count) {
    attempts.failed(std::to_string(count), "a", kStart);
    attempts.succeeded("clerk", "a");
  }
  EXPECT_FALSE(attempts.allows("fitter", "a", kStart));
  EXPECT_TRUE(attempts.allows("fitter", "b", kStart));
}

TEST(Attempts, ChangingTheAddressDoesNotHideAName) {
  Attempts attempts;
  for (int count = 0; count < 50; ++count) attempts.failed("fitter", std::to_string(count), kStart);
  EXPECT_FALSE(attempts.allows("fitter", "new", kStart));
  EXPECT_TRUE(attempts.allows("clerk", "new", kStart));
}

}  // namespace
}  // namespace metergate::web
