# What a wheel, `cmake --install` and the .deb hold. In each, the program finds its modules in
# ../lib/subbottom.

set(modules "")
foreach(module IN ITEMS subbottom_cuda subbottom_mpi)
  if(TARGET ${module})
    list(APPEND modules ${module})
  endif()
endforeach()

# To make room for an installed RUNPATH, CMake pads the built one with empty entries, which the
# loader takes for the working folder. So these are built as they will be installed.
foreach(target IN ITEMS subbottom_cli subbottom _core ${modules})
  if(TARGET ${target})
    set_target_properties(${target} PROPERTIES BUILD_WITH_INSTALL_RPATH ON
                                               INSTALL_RPATH_USE_LINK_PATH ON)
  endif()
endforeach()

if(SKBUILD)
  install(TARGETS _core DESTINATION subbottom)
  install(TARGETS subbottom_cli DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(TARGETS ${modules} DESTINATION ${SKBUILD_DATA_DIR}/lib/subbottom)
  return()
endif()

include(CMakePackageConfigHelpers)
install(TARGETS subbottom_cli DESTINATION bin)
install(TARGETS subbottom EXPORT subbottom DESTINATION lib)
install(TARGETS ${modules} DESTINATION lib/subbottom)
install(DIRECTORY include/subbottom DESTINATION include)
install(EXPORT subbottom NAMESPACE subbottom:: FILE subbottomConfig.cmake
        DESTINATION lib/cmake/subbottom)
write_basic_package_version_file(subbottomConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/subbottomConfigVersion.cmake DESTINATION lib/cmake/subbottom)
install(DIRECTORY docs examples DESTINATION share/doc/subbottom PATTERN __pycache__ EXCLUDE)
install(FILES README.md DESTINATION share/doc/subbottom)
install(FILES LICENSE DESTINATION share/doc/subbottom RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The subbottom project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS liblbfgsb0) # Loaded at run time.
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Infers what the seabed is made of from sound measured in the water.")
include(CPack)
