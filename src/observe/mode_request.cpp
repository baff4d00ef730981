#include "observe/mode_request.hpp"

#include "model/limits.hpp"

namespace subbottom {

void ModeRequest::add(const ModeId& mode) {
  if (runs.empty() || runs.back().frequency != mode.frequency ||
      runs.back().probe.fixed != mode.probe || runs.back().items == kernels::longest_run) {
    runs.push_back({.frequency = mode.frequency, .first_item = items(), .probe = {mode.probe}});
  }
  ++runs.back().items;
  numbers.push_back(mode.number);
}

void ModeRequest::add_run(const std::vector<ModeId>& modes) {
  runs.push_back({.first_item = items(), .items = static_cast<int>(modes.size())});
  for (const ModeId& mode : modes) {
    numbers.push_back(mode.number);
  }
}

kernels::ModeBatch make_batch(Memory& memory, const FlatLayout& flat, const ModeRequest& request,
                              int capacity) {
  kernels::ModeBatch batch;
  batch.layout = flat.layout;
  batch.layout.segments = memory.copy_of(flat.segments);
  batch.runs = memory.copy_of(request.runs);
  batch.run_count = static_cast<int>(request.runs.size());
  batch.mode_numbers = memory.copy_of(request.numbers);
  batch.member_count = capacity;
  batch.step_limit = limits::steps;
  batch.state = memory.table<kernels::ModeState>(request.items(), capacity);
  batch.wavenumber = memory.table(request.items(), capacity);
  return batch;
}

// A mesh has about a step for each segment and each half wavelength of its highest mode.
double mode_seconds(double modes, double highest, int segments, bool exact_loss) {
  return 50e-9 * modes * (segments + highest) * (exact_loss ? 3 : 1);
}

}  // namespace subbottom
