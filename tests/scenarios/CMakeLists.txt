metergate_test(scenarios_test station rig)
