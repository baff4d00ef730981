subbottom_library(core fmt::fmt)
target_link_libraries(subbottom_core PRIVATE spdlog::spdlog)
optimise_lightly(subbottom_core)
