find_package(SQLite3 REQUIRED)
metergate_library(store metering SQLite::SQLite3)

# The migrations are compiled in, so that a program and its schema cannot part.
file(GLOB migrations CONFIGURE_DEPENDS migrations/*.sql)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${migrations})
set(texts "")
foreach(migration IN LISTS migrations)
  file(READ ${migration} text)
  string(APPEND texts "R\"sql(${text})sql\",\n")
endforeach()
file(CONFIGURE OUTPUT migrations.inc CONTENT "@texts@" @ONLY)
target_include_directories(store PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
