subbottom_library(backend subbottom_model Threads::Threads)
target_sources(subbottom_backend PRIVATE cpu/buffer_cache.cpp cpu/cpu_executor.cpp cpu/cpu_platform.cpp
                                         cpu/instruction_set.cpp cpu/linear_algebra.cpp cuda/loader.cpp)
target_link_libraries(subbottom_backend PRIVATE Eigen3::Eigen ${CMAKE_DL_LIBS})
set_source_files_properties(cpu/linear_algebra.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(SUBBOTTOM_SANITIZE)
  target_compile_options(subbottom_backend PRIVATE -O1) # The rest of that build is not optimised.
endif()

# The loader is an object of its own, which the tests' emulation displaces when it is linked.
set_source_files_properties(cuda/loader.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(SUBBOTTOM_HAS_NVCC)
  add_subdirectory(cuda)
endif()
