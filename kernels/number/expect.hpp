// SUBBOTTOM_EXPECT states a precondition that only a fault in the code can break; bad input gets an
// InputError instead. It is checked where SUBBOTTOM_ASSERTIONS is defined, as it is in the
// sanitizer build, and costs nothing elsewhere. It serves in kernels as on the host.
#pragma once

#ifdef SUBBOTTOM_ASSERTIONS
#undef NDEBUG
#include <cassert>
#define SUBBOTTOM_EXPECT(condition) assert(condition)
#else
#define SUBBOTTOM_EXPECT(condition) static_cast<void>(0)
#endif
