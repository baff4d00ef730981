// Spreads batches over ranks. Rank 0 runs the algorithm, and hands out shares as ranks ask for
// them.
#pragma once

#include <functional>
#include <map>

#include "cluster/communicator.hpp"
#include "store/bytes.hpp"

namespace subbottom::cluster {

/// The kinds of work that a rank does for rank 0.
enum class Service : std::int8_t {
  study,
  members,
  stations,
  track_members,
  models,
  rough_models,
  slopes,
  adjoint_members,
  exact_members,
  searched_members
};

/// Consecutive items of a batch.
struct Share {
  std::int64_t first = 0;
  std::int64_t count = 0;

  /// Its part of a list that has so many values for each item.
  template <class T>
  [[nodiscard]] std::span<const T> of(const std::vector<T>& all, std::int64_t each = 1) const {
    return std::span(all).subspan(first * each, count * each);
  }

  friend auto fields(Share& share) { return std::tie(share.first, share.count); }
};

/// From a request to its reply. No reply may depend on how a batch was divided.
using Server = std::function<Bytes(const Bytes& request)>;

struct Batch {
  Service service;
  Share all;
  int least = 1;  ///< Fewer items take nearly as long.
  std::function<Bytes(Share)> ask;
  Server serve;  ///< For rank 0's own shares, on another thread.
  std::function<void(Share, const Bytes& reply)> take;  ///< In order, on the calling thread.
};

class Team {
 public:
  /// On rank 0.
  explicit Team(Communicator& communicator);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  /// Sends every other rank a request that has no reply, unless it fails.
  void announce(Service service, const Bytes& request);

  /// Any rank's exception is thrown here, and ends the team's use.
  void spread(const Batch& batch);

  struct Tally {
    std::int64_t shares = 0;
    std::int64_t bytes = 0;         ///< Of requests and replies.
    std::vector<double> seconds{};  ///< That each rank worked.
  };
  [[nodiscard]] const Tally& tally() const { return tally_; }

 private:
  struct Pace {
    double seconds = 0;      // For an item; 0 until it is known.
    std::int64_t count = 0;  // In the last share.
  };
  struct Task {
    const Server* serve;
    Bytes order;
  };

  void deal(const Batch& batch);
  [[nodiscard]] std::int64_t share_size(const Batch& batch, int rank, std::int64_t left,
                                        double reply_bytes);

  Communicator& communicator_;
  std::map<std::pair<Service, int>, Pace> paces_;  // By rank.
  Tally tally_;
  Queue<Task> own_tasks_;
  std::mutex working_;
  std::jthread own_worker_;
};

/// On any other rank: answers rank 0 until it leaves.
void serve(Communicator& communicator,
           const std::function<Bytes(Service, const Bytes& request)>& answer);

}  // namespace subbottom::cluster
