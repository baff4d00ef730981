#include "io/tables.hpp"

#include "fuzz.hpp"
#include "subbottom/read.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace subbottom;
  using Text = const std::string&;
  const Environment shelf{{{"water", 40, {{1500}}}, {"sediment", 40, {{1600, 1700}}}},
                          {.speed = 1800}};
  Provenance from;
  std::vector<std::string>& said = from.warnings;
  const auto modal = [&](const char* kind) {
    return [&, kind](Text text) { (void)read_data_table(text, "f", kind, said); };
  };
  const auto field = [&](const char* kind) {
    return [&, kind](Text text) { (void)read_field_table(text, "f", kind, said); };
  };
  return fuzz(
      data, size, modal("wavenumber"), modal("crossing_frequency"), modal("amplitude_ratio"),
      modal("arrival_time"), modal("reflection"), field("pressure"), field("magnitude"),
      field("covariance"), [&](Text text) { (void)read_profile_table(text, "f", "speed", said); },
      [&](Text text) { (void)read_shapes_table(text, "f", Quantity::speed, said); },
      [&](Text text) { (void)read_range_table(text, "f", shelf, said); },
      [&](Text text) {
        (void)read_members("f", shelf, from, {{"f", text}});
      },
      [&](Text text) {
        (void)read_pressure("f", from, {{"f", text}});
      },
      [&](Text text) {
        (void)read_navigation("f", from, {{"f", text}});
      },
      [&](Text text) {
        DataTable two{{.rows = {{50, 1, 0.2}, {50, 2, 0.19}}}};
        read_covariance(text, "f", two, said);
      });
}
