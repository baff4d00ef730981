subbottom_library(store subbottom_model)
target_include_directories(subbottom_store SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
