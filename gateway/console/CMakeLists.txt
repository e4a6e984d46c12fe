metergate_library(console control)
metergate_program(metergate main.cpp console)

# Nothing built is run by the build. The installation asks the console for its commands.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  set(console_command ${CMAKE_CROSSCOMPILING_EMULATOR} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/metergate)
endif()
configure_file(manual/write.cmake.in write_manual.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/write_manual.cmake)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/metergate.1 manual/metergate-sim.1
  DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES manual/metergated.8 manual/metergate-receiver.8
  DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
foreach(program metergate metergated metergate-receiver metergate-sim)
  install(FILES completion.bash RENAME ${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
