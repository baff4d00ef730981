// The little that is needed of MPI. It is in a module, so that plain runs neither need nor load it.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace subbottom::cluster {

struct Message {
  int rank = 0;  ///< The other one.
  std::string bytes{};
};

/// For one thread at a time. Messages between two ranks keep their order.
class Link {
 public:
  virtual ~Link() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;

  /// Every rank's bytes, which must be of one length. It waits for them all.
  [[nodiscard]] virtual std::vector<std::string> gather(const std::string& own) = 0;

  // These three never wait.
  virtual void send(Message message) = 0;
  [[nodiscard]] virtual std::optional<Message> receive() = 0;
  [[nodiscard]] virtual bool busy() = 0;  ///< Whether a message is still on its way out.

  /// Ends the link. Unless all the others do too, `agreed` must be false: that ends the whole job,
  /// with this exit status.
  virtual void finish(bool agreed, int status) = 0;
};

}  // namespace subbottom::cluster

/// The module's one entry. The caller owns the link, which is null if the version is not its own.
extern "C" __attribute__((visibility("default"))) subbottom::cluster::Link* subbottom_open_mpi(
    const char* version);
