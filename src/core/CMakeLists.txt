subbottom_library(core Eigen3::Eigen)
