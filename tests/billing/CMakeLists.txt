metergate_test(billing_test billing tables)
