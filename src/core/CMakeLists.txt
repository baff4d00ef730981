subbottom_library(core Eigen3::Eigen fmt::fmt)
target_link_libraries(subbottom_core PRIVATE spdlog::spdlog)
