add_library(nadir_parallel STATIC workers.cpp)
target_link_libraries(nadir_parallel PUBLIC nadir_options Threads::Threads)
