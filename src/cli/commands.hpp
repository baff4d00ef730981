// The commands, once their arguments are parsed. Each returns the exit status.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "job/request.hpp"

namespace subbottom::cli {

enum ExitStatus { done = 0, ran_and_failed = 1, bad_input = 2 };

struct Arguments {
  std::string command{};
  job::Request request{};  ///< But for what is still text, below.
  RunOptions run{};
  std::optional<std::string> output{};
  std::optional<std::string> report{};
  bool json = false;
  bool quiet = false;
  int verbosity = 0;  ///< The number of v's.
  bool no_checkpoint = false;

  std::optional<std::string> tolerance{};
  std::vector<std::string> frequencies{};  ///< Lists and ranges, as typed.
  std::vector<std::string> depths{};
  std::vector<std::string> ranges{};
  std::vector<std::string> channels{};
};

/// Says what went wrong, and returns the exit status for it.
int report_failure(const std::exception_ptr& failure);

int run_job(const Arguments& arguments);
int run_invert(const Arguments& given);
int run_report(const Arguments& arguments);
int run_doctor(const Arguments& arguments);
int run_example(const Arguments& arguments);

}  // namespace subbottom::cli
