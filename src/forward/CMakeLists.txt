subbottom_library(forward subbottom_observe subbottom_solve Eigen3::Eigen)
