#include "search/quiet_fortran.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>

namespace subbottom::search {
namespace {

// Each of the functions takes at most four pointers or integers, which pass in registers.
using FortranWrite = void(std::uintptr_t, std::uintptr_t, std::uintptr_t, std::uintptr_t);

// A statement begins, transfers its items, and ends.
constexpr std::array<std::string_view, 6> write_names{
    "_gfortran_st_write",
    "_gfortran_transfer_array_write",
    "_gfortran_transfer_character_write",
    "_gfortran_transfer_integer_write",
    "_gfortran_transfer_real_write",
    "_gfortran_st_write_done",
};
std::array<FortranWrite*, write_names.size()> real_writes{};
thread_local bool quiet_here = false;

template <int i>
void write_unless_quiet(std::uintptr_t a, std::uintptr_t b, std::uintptr_t c, std::uintptr_t d) {
  if (!quiet_here) {
    real_writes[i](a, b, c, d);
  }
}

constexpr std::array<FortranWrite*, write_names.size()> gated_writes{
    write_unless_quiet<0>, write_unless_quiet<1>, write_unless_quiet<2>,
    write_unless_quiet<3>, write_unless_quiet<4>, write_unless_quiet<5>};

// A 64-bit ELF library, as it lies in memory.
class LoadedLibrary {
 public:
  explicit LoadedLibrary(const void* base) : base_(reinterpret_cast<std::uintptr_t>(base)) {
    const Elf64_Ehdr& header = *at<Elf64_Ehdr>(0);
    for (const Elf64_Phdr& segment : std::span(at<Elf64_Phdr>(header.e_phoff), header.e_phnum)) {
      if (segment.p_type == PT_GNU_RELRO) {
        const std::uintptr_t whole_pages = -sysconf(_SC_PAGESIZE);
        const std::uintptr_t first = segment.p_vaddr & whole_pages;
        read_only_ = {at<char>(first), ((segment.p_vaddr + segment.p_memsz) & whole_pages) - first};
      } else if (segment.p_type == PT_DYNAMIC) {
        for (const auto* entry = at<Elf64_Dyn>(segment.p_vaddr); entry->d_tag != DT_NULL; ++entry) {
          dynamic_[entry->d_tag] = entry->d_un.d_val;
        }
      }
    }
  }

  // Calls `change(name, entry)` for each entry of its tables of imports, while they can be written.
  template <class Change>
  void change_imports(const Change& change) {
    if (!read_only_.empty() && !protect(PROT_READ | PROT_WRITE)) {
      return;
    }
    const Elf64_Sym* symbols = at<Elf64_Sym>(dynamic_[DT_SYMTAB]);
    const char* names = at<char>(dynamic_[DT_STRTAB]);
    for (const auto& [table, bytes] : {std::pair{DT_JMPREL, DT_PLTRELSZ}, {DT_RELA, DT_RELASZ}}) {
      for (const Elf64_Rela& entry :
           std::span(at<Elf64_Rela>(dynamic_[table]), dynamic_[bytes] / sizeof(Elf64_Rela))) {
        change(names + symbols[ELF64_R_SYM(entry.r_info)].st_name,
               at<FortranWrite*>(entry.r_offset));
      }
    }
    protect(PROT_READ);
  }

 private:
  // The loader turns some of a library's offsets into addresses.
  template <class T>
  [[nodiscard]] T* at(std::uintptr_t place) const {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<T*>(place < base_ ? base_ + place : place);
  }

  bool protect(int access) { return mprotect(read_only_.data(), read_only_.size(), access) == 0; }

  std::uintptr_t base_;
  std::span<char> read_only_;  // The pages that the loader has protected since it filled them.
  std::map<Elf64_Sxword, Elf64_Xword> dynamic_;
};

}  // namespace

void QuietFortran::prepare(const void* function) {
  Dl_info found{};
  void* library = sizeof(void*) == sizeof(Elf64_Addr) && dladdr(function, &found) != 0
                      ? dlopen(found.dli_fname, RTLD_LAZY | RTLD_NOLOAD)
                      : nullptr;
  if (library == nullptr) {
    return;
  }
  LoadedLibrary(found.dli_fbase).change_imports([library](const char* name, FortranWrite** entry) {
    const std::size_t i = std::ranges::find(write_names, name) - write_names.begin();
    if (i < write_names.size()) {
      // The entry itself may not be bound yet.
      real_writes.at(i) = reinterpret_cast<FortranWrite*>(dlsym(library, name));
      *entry = gated_writes.at(i);
    }
  });
}

QuietFortran::QuietFortran() { quiet_here = true; }

QuietFortran::~QuietFortran() { quiet_here = false; }

}  // namespace subbottom::search
