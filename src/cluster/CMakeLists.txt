subbottom_library(cluster subbottom_store subbottom_backend)

# The module that the program loads when a launcher has started it. Nothing links it.
if(MPI_CXX_FOUND)
  add_library(subbottom_mpi MODULE mpi/mpi_link.cpp)
  target_link_libraries(subbottom_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(subbottom_mpi PROPERTIES
      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/subbottom)
endif()
