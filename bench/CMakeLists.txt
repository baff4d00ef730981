find_package(benchmark REQUIRED)

add_executable(bench_kernels kernels.cpp)
target_compile_definitions(bench_kernels PRIVATE SUBBOTTOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(bench_kernels PRIVATE subbottom_engine benchmark::benchmark)

add_executable(bench_peak peak.cpp)
target_compile_options(bench_peak PRIVATE -O2 -march=native -fno-strict-aliasing -Wno-uninitialized
                       -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
target_include_directories(bench_peak SYSTEM PRIVATE ${xsimd_INCLUDE_DIRS})
