metergate_test(durability_test plant)
