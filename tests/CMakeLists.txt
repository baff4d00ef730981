find_package(GTest REQUIRED)
include(GoogleTest)

set(SUBBOTTOM_SHARED_CASES ${PROJECT_SOURCE_DIR}/../shared/cases CACHE PATH
    "Cases that may not be shipped; their tests are skipped if it is absent")

add_library(test_support STATIC support/reference.cpp support/waveguides.cpp)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC SUBBOTTOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               SUBBOTTOM_SHARED_CASES="${SUBBOTTOM_SHARED_CASES}")
target_link_libraries(test_support PUBLIC subbottom_engine)

# One program for each folder. The folders mirror the source tree.
function(subbottom_test folder)
  string(REPLACE "/" "_" name test_${folder})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name} ${sources})
  # The code under test is optimised; the tests themselves only need to compile quickly.
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE GTest::gtest_main GTest::gmock test_support ${ARGN})
  gtest_discover_tests(${name} DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
endfunction()

subbottom_test(model subbottom_model)
subbottom_test(cluster)
subbottom_test(solve)
subbottom_test(io subbottom_io)
subbottom_test(io/kraken subbottom_kraken subbottom_forward)

subbottom_test(forward nlohmann_json::nlohmann_json)
subbottom_test(field)
subbottom_test(invert nlohmann_json::nlohmann_json)

# One suite for every back end. test_backend runs it on the CPU and on any real GPU.
file(GLOB sources CONFIGURE_DEPENDS backend/suite/*.cpp)
add_library(backend_suite OBJECT ${sources})
target_compile_options(backend_suite PRIVATE -O0)
target_link_libraries(backend_suite PRIVATE GTest::gmock test_support)
subbottom_test(backend backend_suite)
if(TARGET subbottom_cuda)
  add_dependencies(test_backend subbottom_cuda)
endif()

# The CUDA sources under the host compiler, with stand-ins for NVIDIA's libraries.
if(SUBBOTTOM_HAS_TOOLKIT)
  file(GLOB sources CONFIGURE_DEPENDS emulation/*.cpp)
  add_library(emulation OBJECT ${sources})
  set(includes "")
  foreach(source IN LISTS SUBBOTTOM_DEVICE_SOURCES)
    file(RELATIVE_PATH source ${PROJECT_SOURCE_DIR}/src ${source})
    string(APPEND includes "#include \"${source}\"\n")
  endforeach()
  file(CONFIGURE OUTPUT generated/device_sources.hpp CONTENT "${includes}")
  target_include_directories(emulation PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
  target_compile_definitions(emulation PRIVATE SUBBOTTOM_FOR_DEVICE)
  list(TRANSFORM CUDAToolkit_INCLUDE_DIRS APPEND /cccl OUTPUT_VARIABLE thrust_folders)
  target_include_directories(emulation SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS} ${thrust_folders})
  target_include_directories(emulation PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(emulation PUBLIC THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
  # A GPU faults on a misaligned address, where the host would not. Thrust casts a null policy.
  target_compile_options(emulation PRIVATE
      $<$<BOOL:${SUBBOTTOM_SANITIZE}>:-O1 -fsanitize=alignment -fno-sanitize=object-size>)
  subbottom_test(backend/cuda backend_suite emulation)

  add_executable(subbottom_emulated)
  target_link_libraries(subbottom_emulated PRIVATE subbottom_commands emulation)
  set_target_properties(subbottom_emulated PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endif()

if(SUBBOTTOM_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  add_subdirectory(fuzz)
endif()

get_property(wide_objects GLOBAL PROPERTY SUBBOTTOM_WIDE_OBJECTS)
if(wide_objects)
  add_test(NAME InstructionSets.ShareNoSymbols COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM}
           "-DOBJECTS=${wide_objects}"
           -P ${CMAKE_CURRENT_SOURCE_DIR}/backend/check_symbols.cmake)
endif()

# It sees the public headers and the shared library alone. release/test_release_api.py runs it.
add_executable(test_release_api release/api/calls.cpp release/api/declarations.cpp)
set_target_properties(test_release_api PROPERTIES INCLUDE_DIRECTORIES "")
target_compile_options(test_release_api PRIVATE -O0)
target_link_libraries(test_release_api PRIVATE subbottom::subbottom)

add_executable(example_invert ${PROJECT_SOURCE_DIR}/examples/cpp/invert.cpp)
target_link_libraries(example_invert PRIVATE subbottom::subbottom)
add_test(NAME Examples.RecoverTheSeabedFromCpp COMMAND example_invert)
set_tests_properties(Examples.RecoverTheSeabedFromCpp PROPERTIES PASS_REGULAR_EXPRESSION
                     "speed = (1799.9|1800.0).*density = 1.80")
