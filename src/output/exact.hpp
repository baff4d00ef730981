// The Gelfand-Levitan profile, in each of a result's forms.
#pragma once

#include "output/json.hpp"
#include "output/writer.hpp"
#include "subbottom/invert.hpp"

namespace subbottom::output {

[[nodiscard]] Table exact_table(const ExactProfile& profile, std::size_t stride = 1);
void print_exact(const ExactProfile& profile, TextSink& out);
void write_exact(Json& json, const ExactProfile& profile);
void write_exact(Writer& file, const ExactProfile& profile);

}  // namespace subbottom::output
