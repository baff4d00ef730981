// Messages over MPI. Its default handler ends the job on any error, so no call's status is checked.
#include <mpi.h>

#include <cstring>
#include <list>

#include "cluster/link.hpp"

namespace subbottom::cluster {
namespace {

class MpiLink final : public Link {
 public:
  MpiLink() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  std::vector<std::string> gather(const std::string& own) override {
    const int length = static_cast<int>(own.size());
    std::string joined(own.size() * size_, '\0');
    MPI_Allgather(own.data(), length, MPI_BYTE, joined.data(), length, MPI_BYTE, MPI_COMM_WORLD);
    std::vector<std::string> all;
    for (std::size_t first = 0; first < joined.size(); first += own.size()) {
      all.push_back(joined.substr(first, own.size()));
    }
    return all;
  }

  void send(Message message) override {
    auto& [own, request] = outgoing_.emplace_back(std::move(message), MPI_REQUEST_NULL);
    MPI_Isend(own.bytes.data(), static_cast<int>(own.bytes.size()), MPI_BYTE, own.rank, 0,
              MPI_COMM_WORLD, &request);
  }

  std::optional<Message> receive() override {
    for (int found = 1; found != 0;) {
      MPI_Status status;
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
      if (int length = 0; found != 0) {
        MPI_Get_count(&status, MPI_BYTE, &length);
        auto& [message, request] = incoming_.emplace_back(
            Message{status.MPI_SOURCE, std::string(length, '\0')}, MPI_REQUEST_NULL);
        MPI_Irecv(message.bytes.data(), length, MPI_BYTE, message.rank, 0, MPI_COMM_WORLD,
                  &request);
      }
    }
    // A message that is still arriving holds up only its sender's later ones.
    std::vector<bool> held(incoming_.empty() ? 0 : size_);
    for (auto next = incoming_.begin(); next != incoming_.end(); ++next) {
      if (!held[next->first.rank] && is_done(*next)) {
        Message message = std::move(next->first);
        incoming_.erase(next);
        return message;
      }
      held[next->first.rank] = true;
    }
    return std::nullopt;
  }

  bool busy() override {
    outgoing_.remove_if(is_done);
    return !outgoing_.empty();
  }

  void finish(bool agreed, int status) override {
    agreed ? MPI_Finalize() : MPI_Abort(MPI_COMM_WORLD, status);
  }

 private:
  using Transfer = std::pair<Message, MPI_Request>;

  static bool is_done(Transfer& transfer) {
    int done = 0;
    MPI_Test(&transfer.second, &done, MPI_STATUS_IGNORE);
    return done != 0;
  }

  int rank_ = 0;
  int size_ = 1;
  std::list<Transfer> outgoing_;  // Lists, since MPI holds pointers into them.
  std::list<Transfer> incoming_;
};

}  // namespace
}  // namespace subbottom::cluster

subbottom::cluster::Link* subbottom_open_mpi(const char* version) {
  return std::strcmp(version, SUBBOTTOM_VERSION) == 0 ? new subbottom::cluster::MpiLink : nullptr;
}
