metergate_test(store_test store)
