// Reads a result file, as subbottom wrote it or as xarray saved it again.
#include <netcdf.h>

#include <array>

#include "model/limits.hpp"
#include "netcdf/netcdf.hpp"
#include "store/seal.hpp"

namespace subbottom::output {
namespace {

class Reader {
 public:
  explicit Reader(const std::filesystem::path& path) : result_(path) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
      throw InputError({.file = path}, "the file does not exist", "check its name and folder");
    }
    check_seal(path);
    check(nc_open(std::filesystem::canonical(path).c_str(), NC_NOWRITE, &id_));
  }
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() { nc_close(id_); }

  Dataset read() {
    int dimensions = 0;
    int variables = 0;
    int attributes = 0;
    check(nc_inq(id_, &dimensions, &variables, &attributes, nullptr));
    for (int i = 0; i < attributes; ++i) {
      read_attribute(i);
    }
    result_.check_format();
    result_.keep_members(members_shown(result_.text("command")));
    for (int i = 0; i < variables; ++i) {
      read_variable(i);
    }
    return std::move(result_);
  }

 private:
  using Name = std::array<char, NC_MAX_NAME + 1>;

  void check(int status) const {
    if (status != NC_NOERR) {
      throw InputError({.file = result_.origin()},
                       fmt::format("this is not a whole NetCDF file ({})", nc_strerror(status)),
                       "give a result that was written with -o NAME.nc, and copied in full");
    }
  }

  template <class Get>
  [[nodiscard]] std::vector<std::string> strings(std::size_t count, Get get) const {
    std::vector<char*> pointers(count);
    check(count == 0 ? NC_NOERR : get(pointers.data()));
    auto texts =
        each(pointers, [](const char* text) { return std::string(text == nullptr ? "" : text); });
    nc_free_string(count, pointers.data());
    return texts;
  }

  void read_attribute(int index) {
    Name name{};
    nc_type type = NC_NAT;
    std::size_t length = 0;
    check(nc_inq_attname(id_, NC_GLOBAL, index, name.data()));
    check(nc_inq_att(id_, NC_GLOBAL, name.data(), &type, &length));
    if (type == NC_CHAR) {
      std::string text(length, '\0');
      check(nc_get_att_text(id_, NC_GLOBAL, name.data(), text.data()));
      result_.attribute(name.data(), text.substr(0, text.find('\0')));
    } else if (type == NC_STRING) {
      result_.attribute(name.data(), strings(length, [&](char** texts) {
                          return nc_get_att_string(id_, NC_GLOBAL, name.data(), texts);
                        }));
    } else if (type < NC_STRING) {
      std::vector<double> numbers(length);
      check(nc_get_att_double(id_, NC_GLOBAL, name.data(), numbers.data()));
      result_.attribute(name.data(), numbers);
    }
  }

  void read_variable(int id) {
    Name name{};
    nc_type type = NC_NAT;
    int rank = 0;
    std::array<int, NC_MAX_VAR_DIMS> dimensions{};
    check(nc_inq_var(id_, id, name.data(), &type, &rank, dimensions.data(), nullptr));
    if (type == NC_CHAR || type > NC_STRING) {
      return;  // No result has such a variable, but a user may have added one.
    }
    Variable variable{name.data(), {}, "", ""};
    std::vector<std::size_t> count;
    double size = 1;
    for (const int dimension : std::span(dimensions).first(rank)) {
      std::size_t length = 0;
      check(nc_inq_dim(id_, dimension, name.data(), &length));
      result_.dimension(variable.dimensions.emplace_back(name.data()), length);
      size *= static_cast<double>(count.emplace_back(result_.size(name.data())));
    }
    if (size > 2 * limits::mode_values) {
      throw InputError({.file = result_.origin(), .field = variable.name},
                       "it is larger than any result's", "remove it from the file");
    }
    const std::vector<std::size_t> start(rank + 1);
    if (type == NC_STRING) {
      result_.add(variable, strings(static_cast<std::size_t>(size), [&](char** texts) {
                    return nc_get_vara_string(id_, id, start.data(), count.data(), texts);
                  }));
    } else {
      std::vector<double> numbers(static_cast<std::size_t>(size));
      check(size == 0 ? NC_NOERR
                      : nc_get_vara_double(id_, id, start.data(), count.data(), numbers.data()));
      result_.add(variable, numbers);
    }
  }

  Dataset result_;
  int id_ = -1;
};

}  // namespace

Dataset read_netcdf(const std::filesystem::path& path) { return Reader(path).read(); }

}  // namespace subbottom::output
