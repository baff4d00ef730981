# Fails if an instruction set's object offers the linker a function that another could share.
foreach(object IN LISTS OBJECTS)
  execute_process(COMMAND ${NM} --demangle --defined-only ${object} OUTPUT_VARIABLE symbols
                  COMMAND_ERROR_IS_FATAL ANY)
  if(NOT symbols MATCHES "subbottom::cpu::simd_build<")
    message(FATAL_ERROR "${object} does not hold a SIMD kernel")
  endif()
  string(REGEX MATCHALL " [WT] [^\n]*" shared "${symbols}")
  # The one entry has its instruction set in its name, and the rest have their packs.
  list(FILTER shared EXCLUDE REGEX "xsimd::|subbottom::cpu::simd_build<")
  if(shared)
    message(FATAL_ERROR "${object} defines ${shared}")
  endif()
endforeach()
