#include "fuzz.hpp"
#include "subbottom/read.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace subbottom;
  return fuzz(data, size, [](const std::string& text) {
    (void)read_kraken("f.env", {}, {{"f.env", text}});
  });
}
