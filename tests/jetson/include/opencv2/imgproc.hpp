// See cudaimgproc.hpp.
