# libFuzzer targets for the readers. `scripts/test sanitize` runs each briefly, and `scripts/fuzz` for long.
foreach(library IN ITEMS io kraken)
  target_compile_options(subbottom_${library} PRIVATE -O1 -fsanitize=fuzzer-no-link)
endforeach()
foreach(name IN ITEMS env saga tables)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE subbottom_io subbottom_kraken)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
