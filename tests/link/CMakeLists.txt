metergate_test(link_test rig)
