include(${PROJECT_SOURCE_DIR}/cmake/EmbedExamples.cmake)
embed_examples(${CMAKE_CURRENT_BINARY_DIR}/example_files.inc)

# Objects, so that the tests can also link the command line with their emulated GPU.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(subbottom_commands OBJECT ${sources})
target_include_directories(subbottom_commands PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(subbottom_commands PUBLIC subbottom_report subbottom_netcdf PRIVATE CLI11::CLI11)
# It only parses a command line, and CLI11 takes long to optimise.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(subbottom_cli)
set_target_properties(subbottom_cli PROPERTIES OUTPUT_NAME subbottom)
target_link_libraries(subbottom_cli PRIVATE subbottom_commands)
foreach(module IN ITEMS subbottom_cuda subbottom_mpi)
  if(TARGET ${module})
    add_dependencies(subbottom_cli ${module})
  endif()
endforeach()
