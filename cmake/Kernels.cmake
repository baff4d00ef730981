# Finds kernels beside their physics, so that adding one changes no list. See src/backend/register.hpp.

# All that the CUDA module, and its emulation, compile for the device.
file(GLOB_RECURSE SUBBOTTOM_DEVICE_SOURCES CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/*.cu)

# Compiles SIMD kernels into a library for one instruction set. The choice is made at run time.
function(subbottom_simd_build library set sources)
  set(objects ${library}_${set})
  add_library(${objects} OBJECT ${sources})
  set_target_properties(${objects} PROPERTIES UNITY_BUILD OFF)
  target_compile_definitions(${objects} PRIVATE SUBBOTTOM_SIMD_BUILD=${set})
  # Scratch is doubles seen as records, and always optimised so that small functions are inlined.
  target_compile_options(${objects} PRIVATE ${ARGN} -O2 -fno-strict-aliasing)
  if(SUBBOTTOM_SANITIZE)
    # With these checks on every inlined pack, a file takes over five minutes to compile.
    target_compile_options(${objects} PRIVATE -fno-sanitize-address-use-after-scope
                           -fno-sanitize=null,alignment,pointer-overflow,object-size,vptr)
  endif()
  target_link_libraries(${objects} PRIVATE xsimd)
  target_sources(${library} PRIVATE $<TARGET_OBJECTS:${objects}>)
  if(NOT set STREQUAL baseline)
    set_property(GLOBAL APPEND PROPERTY SUBBOTTOM_WIDE_OBJECTS $<TARGET_OBJECTS:${objects}>)
  endif()
endfunction()

# Adds the CPU's side of the current folder's kernels to its library.
function(subbottom_kernels library)
  file(GLOB registrations CONFIGURE_DEPENDS *.cu)
  if(registrations)
    target_sources(${library} PRIVATE ${registrations})
    set_source_files_properties(${registrations} PROPERTIES LANGUAGE CXX SKIP_UNITY_BUILD_INCLUSION ON)
    if(SUBBOTTOM_SANITIZE) # The rest of that build is not optimised.
      set_source_files_properties(${registrations} PROPERTIES COMPILE_OPTIONS -O1)
    endif()
  endif()

  file(GLOB simd CONFIGURE_DEPENDS simd/*.cpp)
  if(simd)
    subbottom_simd_build(${library} baseline "${simd}")
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
      subbottom_simd_build(${library} avx2 "${simd}" -mavx2 -mfma)
      # GCC 12 warns of the deliberately undefined registers in its own AVX-512 header.
      subbottom_simd_build(${library} avx512 "${simd}" -mavx512f -mfma -Wno-uninitialized
                           $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
    endif()
  endif()
endfunction()
