metergate_test(sim_test sim)
