metergate_test(acquisition_test rig)
