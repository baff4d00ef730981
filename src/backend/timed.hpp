// Times executors' work by stage.
#pragma once

#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "backend/executor.hpp"
#include "subbottom/backends.hpp"

namespace subbottom {

/// Any thread may use it.
class StageTimes {
 public:
  void add(std::string_view stage, double seconds);
  void describe(RunRecord& record) const;

 private:
  mutable std::mutex mutex_;
  // Results always list these, in this order. Any other that a kernel names comes after them.
  std::vector<Stage> stages_{{"modes", 0},      {"products", 0}, {"solves", 0},
                             {member_stage, 0}, {"copies", 0},   {"marches", 0}};
};

/// A wrapper that awaits each operation, and adds `share` of its time to the total.
[[nodiscard]] std::unique_ptr<Executor> timed(Executor& executor, std::shared_ptr<StageTimes> total,
                                              double share);

}  // namespace subbottom
