# One static library for each folder, so that the linker holds dependencies to one direction.
function(subbottom_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(subbottom_${name} STATIC ${sources})
  target_link_libraries(subbottom_${name} PUBLIC ${ARGN})
  subbottom_kernels(subbottom_${name})
endfunction()

# For code in which no time is spent, where optimising would only slow the build.
function(optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

add_subdirectory(core)
add_subdirectory(model)
add_subdirectory(io)
add_subdirectory(io/kraken)
add_subdirectory(backend)
add_subdirectory(solve)
add_subdirectory(store)
add_subdirectory(cluster)
add_subdirectory(observe)
add_subdirectory(forward)
add_subdirectory(invert)
add_subdirectory(track)
add_subdirectory(field)
add_subdirectory(search)
add_subdirectory(api)
add_subdirectory(resolve)
add_subdirectory(signal)
add_subdirectory(compare)

# All that lies behind the public API.
add_library(subbottom_engine INTERFACE)
target_link_libraries(subbottom_engine INTERFACE subbottom_compare subbottom_resolve subbottom_signal subbottom_io subbottom_kraken)

# The same for other people's programs. Being shared, it asks them to find nothing that it uses.
set(parts core model io kraken backend solve store cluster observe forward invert track field search api
          resolve signal compare)
list(TRANSFORM parts PREPEND subbottom_)
list(JOIN parts "," parts)
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(subbottom SHARED ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
add_library(subbottom::subbottom ALIAS subbottom)
target_link_libraries(subbottom PRIVATE subbottom_engine)
target_include_directories(subbottom INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                               $<INSTALL_INTERFACE:include>)
target_compile_features(subbottom INTERFACE cxx_std_20)
set_target_properties(subbottom PROPERTIES LINK_LIBRARY_OVERRIDE "WHOLE_ARCHIVE,${parts}"
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_subdirectory(output)
add_subdirectory(netcdf)
add_subdirectory(job)
add_subdirectory(report)
add_subdirectory(cli)
