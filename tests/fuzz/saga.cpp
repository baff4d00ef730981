#include "fuzz.hpp"
#include "io/tables.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace subbottom;
  return fuzz(data, size, [](const std::string& text) {
    (void)is_saga_file(text);
    (void)read_saga_matrices(text, "f");
  });
}
