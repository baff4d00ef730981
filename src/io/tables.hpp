// The tables that a study names. Each reader takes UTF-8 text, and the file's name for messages.
// They refuse what they cannot read with certainty; validate() judges the values.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/quantity.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

struct DataTable {
  DataSet set{};
  bool converted = false;  ///< Whether its values were in another unit than subbottom's.
};

[[nodiscard]] DataTable read_data_table(std::string_view text, const std::string& file,
                                        const std::string& kind,
                                        std::vector<std::string>& warnings);

/// The set is of bottom loss if the table has only that.
[[nodiscard]] DataSet read_reflection_table(std::string_view text, const std::string& file,
                                            const std::string& kind,
                                            std::vector<std::string>& warnings);

/// Reads a covariance into the data set, which must be complete otherwise. Returns for each row
/// of data the line of its row of the matrix, or 0 where the matrix leaves it out.
std::vector<int> read_covariance(std::string_view text, const std::string& file, DataTable& data,
                                 std::vector<std::string>& warnings);

/// For a covariance, the sensors have no depths.
[[nodiscard]] std::vector<ToneData> read_field_table(std::string_view text, const std::string& file,
                                                     const std::string& kind,
                                                     std::vector<std::string>& warnings);

[[nodiscard]] bool is_saga_file(std::string_view text);
[[nodiscard]] std::vector<ToneData> read_saga_matrices(std::string_view text,
                                                       const std::string& file);

namespace table {
class Reader;
}
/// Of the two parts of a complex number.
void check_same_unit(const table::Reader& reader, int real, int imag);

struct ProfileTable {
  Profile profile{};
  std::vector<int> lines{};  ///< Of each node.
};

/// `property` is "speed", "density" or "attenuation".
[[nodiscard]] ProfileTable read_profile_table(std::string_view text, const std::string& file,
                                              const std::string& property,
                                              std::vector<std::string>& warnings);

[[nodiscard]] RangeTable read_range_table(const std::string& text, const std::string& file,
                                          const Environment& environment,
                                          std::vector<std::string>& warnings);

/// `quantity` is that of the profile to which the shapes are added.
[[nodiscard]] Shapes read_shapes_table(std::string_view text, const std::string& file,
                                       Quantity quantity, std::vector<std::string>& warnings);

}  // namespace subbottom
