// The engine as Python sees it. python/subbottom makes it pleasant; _core.pyi gives its types.
#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cmath>
#include <mutex>

#include "backend/stop.hpp"
#include "core/log.hpp"
#include "job/driver.hpp"
#include "model/data_kinds.hpp"
#include "report/report.hpp"
#include "store/claim.hpp"
#include "store/seal.hpp"

namespace subbottom {
namespace {

namespace py = pybind11;
using output::Dataset;
using Texts = std::vector<std::string>;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

// A file's name need not be UTF-8.
py::str text_of(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

// Numbers are handed over, not copied.
py::object take(Dataset::Array& array) {
  return std::visit(
      []<class T>(std::vector<T>& values) -> py::object {
        if constexpr (std::is_arithmetic_v<T>) {
          auto* owned = new std::vector<T>(std::move(values));
          const py::capsule owner(owned,
                                  [](void* all) { delete static_cast<std::vector<T>*>(all); });
          return py::array_t<T>(std::ssize(*owned), owned->data(), owner);
        } else {
          return py::cast(output::each(values, text_of));
        }
      },
      array);
}

py::dict take(Dataset::Attributes& attributes) {
  py::dict all;
  for (auto& [name, values] : attributes) {
    all[name.c_str()] = take(values);
  }
  return all;
}

// Runs a task without the GIL, and raises what a signal's handler raises meanwhile.
void run_until_signalled(const job::Task& task) {
  const py::gil_scoped_release released;
  job::run_interruptibly(task, [] {
    const py::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) {
      throw py::error_already_set();
    }
  });
}

// All that a command's thread uses. It holds no Python object, since an abandoned thread may
// outlive the interpreter.
class Command {
 public:
  // The options' `progress` must last until `work` ends or `abandon` is called.
  Command(std::string name, job::Request request, const RunOptions& options)
      : name_(std::move(name)),
        request_(std::move(request)),
        options_(options),
        progress_(&options.progress) {
    options_.stop = &stop_;
    if (options.progress) {
      options_.progress = [this](std::int64_t done, std::int64_t total) {
        if (const std::scoped_lock lock(mutex_); progress_ != nullptr) {
          (*progress_)(done, total);
        }
      };
    }
  }

  void work() {
    std::unique_ptr<job::Job> prepared = job::prepare(name_, request_, options_);
    {
      const std::scoped_lock lock(mutex_);
      check_stop(&stop_);
      job_ = std::move(prepared);
    }
    const job::Outcome outcome = job::run_logged(*job_, options_, &result);
    const LoggedStage stage("writing");
    outcome.presentation->write(result);
    failure = outcome.failure;
  }

  void ask_to_stop() { stop_ = true; }

  void abandon() {
    const std::scoped_lock lock(mutex_);
    progress_ = nullptr;
    if (job_) {
      job_->abandon();
    }
  }

  Dataset result;
  std::string failure;

 private:
  std::string name_;
  job::Request request_;
  RunOptions options_;
  std::atomic<bool> stop_ = false;
  std::mutex mutex_;  // Guards the next two against `abandon`.
  const decltype(RunOptions::progress)* progress_;
  std::unique_ptr<job::Job> job_;
};

py::tuple run(const std::string& command_name, const job::Request& request,
              const RunOptions& options, int verbose) {
  const Verbosity verbosity(verbose);
  const auto command = std::make_shared<Command>(command_name, request, options);
  run_until_signalled({[command] { command->work(); }, [&] { command->ask_to_stop(); },
                       [&] { command->abandon(); }});
  Dataset& result = command->result;
  py::list variables;
  for (Dataset::Entry& entry : result.entries()) {
    const auto shape =
        output::each(entry.dimensions, [&](const std::string& name) { return result.size(name); });
    variables.append(py::make_tuple(entry.name, entry.dimensions, shape, take(entry.values),
                                    take(entry.attributes)));
  }
  return py::make_tuple(variables, take(result.attributes()), command->failure);
}

template <class Use>
void with_values(const py::handle& values, Use use) {
  if (py::isinstance<py::list>(values)) {
    use(values.cast<Texts>());
  } else {
    const auto numbers = values.cast<Doubles>();
    use(std::vector<double>(numbers.data(), numbers.data() + numbers.size()));
  }
}

void write_report(const py::list& variables, const py::dict& attributes,
                  const std::map<std::string, std::size_t>& sizes, const std::string& path,
                  int verbose) {
  const Verbosity verbosity(verbose);
  const LoggedStage stage("drawing");
  Dataset result;
  for (const auto& attribute : attributes) {
    with_values(attribute.second,
                [&](const auto& all) { result.attribute(py::str(attribute.first), all); });
  }
  result.keep_members(output::members_shown(result.text("command")));
  for (const auto& [name, size] : sizes) {
    result.dimension(name, size);
  }
  for (const py::handle& item : variables) {
    const auto variable = item.cast<py::tuple>();
    with_values(variable[2], [&](const auto& all) {
      result.add({variable[0].cast<std::string>(), variable[1].cast<Texts>(), "", ""}, all);
    });
  }
  const auto page = std::make_shared<std::string>();
  run_until_signalled({[page, drawn = std::make_shared<Dataset>(std::move(result))] {
    *page = report::html(*drawn);
  }});
  const py::gil_scoped_release released;
  const Claim claim(path);
  PendingFile file(path);
  output::TextSink out(file);
  out.put(*page);
  out.flush();
  file.commit();
}

// With every digit. Python's own formatting would take longer than the mode solves.
std::string csv_rows(const Doubles& table, const std::string& for_nan) {
  const auto cells = table.unchecked<2>();
  const py::gil_scoped_release released;
  std::string text;
  for (py::ssize_t i = 0; i < cells.shape(0); ++i) {
    for (py::ssize_t j = 0; j < cells.shape(1); ++j) {
      text += std::isnan(cells(i, j)) ? for_nan : fmt::to_string(cells(i, j));
      text += j + 1 < cells.shape(1) ? ',' : '\n';
    }
  }
  return text;
}

void define_inputs(py::module_& module) {
  using job::Request;
  using Extract = Request::Extract;
  py::class_<Extract>(module, "Extract")
      .def_readwrite("kind", &Extract::kind)
      .def_readwrite("file", &Extract::file)
      .def_readwrite("navigation", &Extract::navigation)
      .def_readwrite("channels", &Extract::channels)
      .def_readwrite("allow_clipping", &Extract::allow_clipping)
      .def_readwrite("window", &Extract::window)
      .def_readwrite("duration", &Extract::duration)
      .def_readwrite("method", &Extract::method)
      .def_readwrite("aperture", &Extract::aperture)
      .def_readwrite("unrefined", &Extract::unrefined)
      .def_readwrite("bubble", &Extract::bubble)
      .def_readwrite("charge", &Extract::charge)
      .def_readwrite("smoothing", &Extract::smoothing)
      .def_readwrite("detrend", &Extract::detrend)
      .def_readwrite("unmigrated", &Extract::unmigrated);
  py::class_<Request>(module, "Request")
      .def(py::init())
      .def_readwrite("input", &Request::input)
      .def_readwrite("overrides", &Request::overrides)
      .def_readwrite("seed", &Request::seed)
      .def_readwrite("frequencies", &Request::frequencies)
      .def_readwrite("depths", &Request::depths)
      .def_readwrite("members", &Request::members)
      .def_readwrite("derivatives", &Request::derivatives)
      .def_readwrite("by", &Request::by)
      .def_readwrite("noise", &Request::noise)
      .def_readwrite("modes", &Request::modes)
      .def_readwrite("at_estimate", &Request::at_estimate)
      .def_readwrite("ranges", &Request::ranges)
      .def_readwrite("source_depth", &Request::source_depth)
      .def_readwrite("model", &Request::model)
      .def_readwrite("extract", &Request::extract)
      .def_readwrite("dry_run", &Request::dry_run)
      .def("add_text", [](Request& request, std::string name, std::string text) {
        request.texts.push_back({std::move(name), std::move(text)});
      });
  py::enum_<BackendChoice>(module, "Backend")
      .value("auto", BackendChoice::automatic)
      .value("cpu", BackendChoice::cpu)
      .value("cuda", BackendChoice::cuda);
  py::class_<RunOptions>(module, "RunOptions")
      .def(py::init())
      .def_readwrite("backend", &RunOptions::backend)
      .def_readwrite("threads", &RunOptions::threads)
      .def_readwrite("chunk", &RunOptions::chunk)
      .def_readwrite("progress", &RunOptions::progress)
      .def("set_checkpoint",
           [](RunOptions& run, const std::string& file, bool resume, double interval) {
             run.checkpoint = {file, resume, interval};
           });
}

py::list doctor(const RunOptions& options, int verbose) {
  const Verbosity verbosity(verbose);
  using namespace py::literals;
  const Comparison result = [&] {
    const py::gil_scoped_release released;
    return check_backends(options);
  }();
  py::list backends;
  for (const BackendReport& report : result.backends) {
    backends.append(py::dict("backend"_a = report.backend, "name"_a = report.name,
                             "available"_a = report.available(), "passes"_a = report.passes(),
                             "problem"_a = report.problem));
  }
  return backends;
}

}  // namespace
}  // namespace subbottom

PYBIND11_MODULE(_core, module) {
  using namespace subbottom;
  for (const py::object& error :
       {py::object(py::register_exception<InputError>(module, "InputError", PyExc_ValueError)),
        py::object(py::register_exception<RunError>(module, "RunError", PyExc_RuntimeError))}) {
    error.attr("__module__") = "subbottom";
  }
  module.attr("version") = std::string(version());
  define_inputs(module);
  module.def("run", run);
  module.def("doctor", doctor);
  module.def("write_report", write_report);
  module.def(
      "check_seal", [](const std::string& path) { check_seal(path); },
      py::call_guard<py::gil_scoped_release>());
  module.def("members_shown", output::members_shown);
  module.def("data_columns", [](const std::string& name) { return data_kind(name).columns(); });
  module.def("csv_rows", csv_rows);
}
