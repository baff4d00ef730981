// Keeps a Fortran library from printing, and leaves the process's standard output alone.
//
// gfortran turns a WRITE statement into calls to its run-time library, through the calling
// library's own table of imports. Those entries are pointed at functions that do nothing on a
// thread which has asked for quiet. Other threads, and all other libraries, write as before.
#pragma once

namespace subbottom::search {

class QuietFortran {
 public:
  /// Readies the shared library that holds this function, which must stay loaded. Call it once.
  /// If the system forbids the change, the library goes on printing.
  static void prepare(const void* function);

  /// While it lives, that library writes nothing on this thread.
  QuietFortran();
  QuietFortran(const QuietFortran&) = delete;
  QuietFortran& operator=(const QuietFortran&) = delete;
  ~QuietFortran();
};

}  // namespace subbottom::search
