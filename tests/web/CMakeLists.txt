metergate_test(web_test web)
