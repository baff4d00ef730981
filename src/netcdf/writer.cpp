// Writes a result file.
#include <netcdf.h>

#include <array>
#include <utility>

#include "netcdf/netcdf.hpp"
#include "store/seal.hpp"

namespace subbottom::output {
namespace {

static_assert(Writer::global == NC_GLOBAL);

nc_type type_of(const Values& values) {
  return std::array{NC_DOUBLE, NC_INT, NC_INT64, NC_BYTE, NC_STRING}.at(values.index());
}

std::size_t size_of(const Values& values) {
  return std::visit([](auto all) { return all.size(); }, values);
}

const void* data_of(const Values& values) {
  return std::visit([](auto all) -> const void* { return all.data(); }, values);
}

}  // namespace

NetcdfWriter::NetcdfWriter(const PendingFile& file) : pending_(file) {
  // An absolute path, since the library takes some relative ones for addresses.
  check(nc_create(std::filesystem::absolute(file.temporary()).c_str(), NC_NETCDF4 | NC_CLOBBER,
                  &file_));
  id_ = file_;
}

NetcdfWriter::~NetcdfWriter() {
  if (file_ >= 0) {
    nc_close(file_);
  }
}

void NetcdfWriter::check(int status) const {
  if (status != NC_NOERR) {
    throw RunError(fmt::format("{}: cannot write: {}; is the disk full?", pending_.name(),
                               nc_strerror(status)));
  }
}

void NetcdfWriter::dimension(const std::string& name, std::size_t length) {
  check(nc_def_dim(id_, name.c_str(), length, nullptr));
}

void NetcdfWriter::group(const std::string& name, const std::function<void(Writer&)>& fill) {
  check(nc_def_grp(file_, name.c_str(), &id_));
  fill(*this);
  id_ = file_;
}

int NetcdfWriter::declare(const Variable& variable, Values type) {
  std::vector<int> dimensions;
  for (const std::string& name : variable.dimensions) {
    check(nc_inq_dimid(id_, name.c_str(), &dimensions.emplace_back()));
  }
  int id = 0;
  check(nc_def_var(id_, variable.name.c_str(), type_of(type), static_cast<int>(dimensions.size()),
                   dimensions.data(), &id));
  if (type_of(type) != NC_STRING) {
    check(nc_def_var_fill(id_, id, NC_NOFILL, nullptr));
  }
  return id;
}

void NetcdfWriter::put(int variable, Values values, std::size_t first) {
  int rank = 0;
  check(nc_inq_varndims(id_, variable, &rank));
  std::vector<int> dimensions(rank);
  check(nc_inq_vardimid(id_, variable, dimensions.data()));
  std::vector<std::size_t> start(rank + 1, 0);
  std::vector<std::size_t> count(rank + 1, size_of(values));
  start[0] = first;
  for (int d = 1; d < rank; ++d) {
    check(nc_inq_dimlen(id_, dimensions[d], &count[d]));
    count[0] /= count[d];
  }
  std::vector<const char*> texts;
  if (const auto* strings = std::get_if<std::span<const std::string>>(&values)) {
    for (const std::string& text : *strings) {
      texts.push_back(text.c_str());
    }
  }
  check(nc_put_vara(id_, variable, start.data(), count.data(),
                    texts.empty() ? data_of(values) : static_cast<const void*>(texts.data())));
}

void NetcdfWriter::annotate(int variable, const std::string& name, Values values) {
  if (const auto* text = std::get_if<std::span<const std::string>>(&values)) {
    check(nc_put_att_text(id_, variable, name.c_str(), text->front().size(), text->front().data()));
  } else {
    check(
        nc_put_att(id_, variable, name.c_str(), type_of(values), size_of(values), data_of(values)));
  }
}

void NetcdfWriter::close() {
  check(nc_close(std::exchange(file_, -1)));
  add_seal(pending_.temporary(), pending_.name());
}

}  // namespace subbottom::output
