#include "cli/signals.hpp"

#include <unistd.h>

#include <csignal>

namespace subbottom::cli {
namespace {

// Never freed, since a signal may come during exit.
std::atomic<const std::vector<std::string>*> to_remove = nullptr;
std::atomic<bool> removing = false;
std::atomic<bool> stopping = false;
std::atomic<bool> reprieved = false;
std::atomic<int> held_back = 0;

void end_by(int signal) {
  if (removing) {
    for (const std::string& path : *to_remove) {
      unlink(path.c_str());
    }
  }
  std::signal(signal, SIG_DFL);
  sigset_t own{};
  sigemptyset(&own);
  sigaddset(&own, signal);
  pthread_sigmask(SIG_UNBLOCK, &own, nullptr);
  std::raise(signal);
  constexpr int ended_by_signal = 128;  // As a shell would report it.
  _exit(ended_by_signal + signal);
}

// A scheduler and a launcher may each send SIGTERM, so only a user's second try is obeyed.
void on_signal(int signal) {
  const int earlier = held_back;
  if (signal == SIGPIPE || (earlier == 0 ? !reprieved : earlier == SIGINT && signal == SIGINT)) {
    end_by(signal);
  }
  held_back = signal;
  stopping = true;
}

}  // namespace

void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    if (std::signal(signal, on_signal) == SIG_IGN) {
      std::signal(signal, SIG_IGN);  // As nohup asks.
    }
  }
  std::signal(SIGXFSZ, SIG_IGN);  // A file-size limit then fails the write, which is reported.
}

RemovalOnSignal::RemovalOnSignal(std::vector<std::string> temporaries) {
  to_remove = new std::vector<std::string>(std::move(temporaries));
  removing = true;
}

RemovalOnSignal::~RemovalOnSignal() { removing = false; }

std::atomic<bool>& stop_flag() { return stopping; }

Reprieve::Reprieve() { reprieved = true; }

Reprieve::~Reprieve() { reprieved = false; }

bool is_signal_held_back() { return held_back != 0; }

void end_if_signalled() {
  if (held_back != 0) {
    end_by(held_back);
  }
}

}  // namespace subbottom::cli
