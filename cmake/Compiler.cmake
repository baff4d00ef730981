# Settings that every target of the project shares.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
# Left to itself, Eigen would start threads of its own for a large product.
add_compile_definitions(EIGEN_DONT_PARALLELIZE SUBBOTTOM_VERSION="${PROJECT_VERSION}")

# Most of a file's time goes on its headers, so files of one library are compiled together. Names in
# their anonymous namespaces must therefore differ.
option(CMAKE_UNITY_BUILD "Compile several files at a time" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The kernels spell out their fused multiply-adds. Left to the compiler, rounding could differ
# between copies of one loop, and a result would depend on its place in a tile.
set(cxx_flags -Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off -fno-math-errno)
if(SUBBOTTOM_WERROR)
  list(APPEND cxx_flags -Werror)
endif()
if(SUBBOTTOM_SANITIZE)
  # A check at every use of a pointer is a quarter of the build, and a null one faults anyway.
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize=null,alignment,vptr
                 -fno-sanitize-recover=all)
  list(APPEND cxx_flags ${sanitizers} -D_GLIBCXX_ASSERTIONS -DSUBBOTTOM_ASSERTIONS)
  add_link_options(${sanitizers})
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${cxx_flags}>")

include_directories(${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
