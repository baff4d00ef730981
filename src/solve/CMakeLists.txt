subbottom_library(solve subbottom_backend Eigen3::Eigen)
