metergate_library(test_support base GTest::gmock)
