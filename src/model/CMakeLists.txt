subbottom_library(model subbottom_core fmt::fmt)
