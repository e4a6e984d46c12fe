metergate_test(exchange_test exchange tables)
