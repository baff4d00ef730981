# The module that the program loads at run time. Nothing links it.
add_library(subbottom_cuda MODULE cuda_platform.cpp kernel_table.cpp stream.cpp
                                  ${SUBBOTTOM_DEVICE_SOURCES})
target_compile_definitions(subbottom_cuda PRIVATE SUBBOTTOM_FOR_DEVICE)
target_link_libraries(subbottom_cuda PRIVATE CUDA::cudart_static CUDA::cublas CUDA::cusolver)
target_link_options(subbottom_cuda PRIVATE LINKER:--no-undefined LINKER:--exclude-libs,ALL)
set_target_properties(subbottom_cuda PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/subbottom
    INSTALL_RPATH ${CUDAToolkit_LIBRARY_DIR}
    CUDA_STANDARD 20
    CUDA_ARCHITECTURES OFF)
set_property(TARGET subbottom_cuda PROPERTY CUDA_COMPILER_LAUNCHER
             bash ${PROJECT_SOURCE_DIR}/cmake/keep_ptxas_report.sh ${CMAKE_CUDA_COMPILER_LAUNCHER})

# One PTX serves every architecture, so the slow front end runs once.
list(GET SUBBOTTOM_CUDA_ARCHITECTURES 0 oldest)
list(JOIN SUBBOTTOM_CUDA_ARCHITECTURES ",sm_" real)
# Without contraction, the kernels round as they do on the CPU.
set(cuda_flags -arch=compute_${oldest} -code=compute_${oldest},sm_${real} --fmad=false -Xptxas=-v
               $<$<BOOL:${SUBBOTTOM_WERROR}>:-Werror=all-warnings>)
target_compile_options(subbottom_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${cuda_flags}>")
