#include "cluster/launch.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <sched.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "backend/modules.hpp"
#include "store/bytes.hpp"
#include "subbottom/run.hpp"

namespace subbottom::cluster {
namespace {

double variable(const char* name, double otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr || *text == '\0' ? otherwise : std::strtod(text, nullptr);
}

// PMIx alone does not say.
double launched_size() {
  return variable("OMPI_COMM_WORLD_SIZE",
                  variable("PMI_SIZE", variable("SLURM_STEP_NUM_TASKS", 0)));
}

std::unique_ptr<Link> open_link() {
  const std::filesystem::path path = find_module("libsubbottom_mpi.so");
  if (path.empty()) {
    throw RunError(
        "subbottom was built without MPI; install it (libopenmpi-dev) and build again, or set "
        "SUBBOTTOM_MPI=0 for separate runs");
  }
  // Global, since Open MPI's own plug-ins look for its symbols.
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = library == nullptr ? nullptr : dlsym(library, "subbottom_open_mpi");
  if (entry == nullptr) {
    throw RunError(std::string("the MPI module cannot be loaded: ") + dlerror());
  }
  std::unique_ptr<Link> link(
      reinterpret_cast<decltype(&subbottom_open_mpi)>(entry)(SUBBOTTOM_VERSION));
  if (!link) {
    throw RunError("the MPI module is from another version of subbottom; rebuild both");
  }
  if (link->size() < launched_size()) {
    throw RunError(
        "the ranks cannot reach one another; launch them with the MPI that subbottom was built "
        "with");
  }
  return link;
}

}  // namespace

int launched_rank() {
  const double rank =
      variable("OMPI_COMM_WORLD_RANK", variable("PMI_RANK", variable("PMIX_RANK", -1)));
  return launched_size() == 1 || variable("SUBBOTTOM_MPI", 1) == 0 ? -1 : static_cast<int>(rank);
}

Membership join(const std::string& job, std::atomic<bool>& stop) {
  if (launched_rank() < 0) {
    return {};
  }
  const Seconds patience(variable("SUBBOTTOM_RANK_TIMEOUT", 120));
  if (!(patience >= Seconds(1))) {
    throw InputError({.field = "SUBBOTTOM_RANK_TIMEOUT"}, "it cannot be used",
                     "give seconds, from 1");
  }
  std::unique_ptr<Link> link = open_link();
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  cpu_set_t cores{};
  sched_getaffinity(0, sizeof cores, &cores);
  using Greeting = std::array<std::uint64_t, 3>;
  const Greeting own{digest(pack(job, version())), digest(host.data()),
                     digest({reinterpret_cast<const char*>(&cores), sizeof cores})};
  bool together = link->size() > 1;
  int neighbours = 0, place = 0, rivals = 0;
  for (int rank = 0; const Bytes& bytes : link->gather(pack(own))) {
    const auto other = unpacked<Greeting>(bytes);
    together = together && other[0] == own[0];
    place = rank++ == link->rank() ? neighbours : place;
    neighbours += other[1] == own[1] ? 1 : 0;
    rivals += other[1] == own[1] && other[2] == own[2] ? 1 : 0;
  }
  if (!together) {
    link->finish(true, 0);
    return {};
  }
  setenv("SUBBOTTOM_GPU_SHARE", fmt::format("{}/{}", place + 1, neighbours).c_str(), 0);
  const bool divides = rivals > 1 && std::getenv("OMP_NUM_THREADS") == nullptr;
  return {std::make_unique<Communicator>(std::move(link), stop, patience),
          divides ? std::max(CPU_COUNT(&cores) / rivals, 1) : 0};
}

}  // namespace subbottom::cluster
