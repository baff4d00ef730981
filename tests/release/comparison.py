"""What is recorded of a command's outputs, and how far a later version may depart from it."""

import collections
import re

import numpy as np
import xarray as xr
from outputs import reads_study

SAMPLES = 6
FAMILY = r"shape(_imag)?@|d/d |derivatives:"  # A column for each depth or parameter.
FAMILY_MEMBERS = 3
SUMMARY = r"(mean|q\d+|quantile)"  # Of members or samples.

# Only the names of these are kept. They depend on the machine, on wording, or on a solver's path.
FREE = (
    r"warnings|backend|(subbottom_)?version|input_text|(member_)?iterations|evaluations|iteration"
    r"|search_step|\w*_history|path(_iteration|_mismatch|_value)?|(ensemble_)?restarted"
    r"|sample_\w+"
)
# Lists that may grow: the lines of text, and the rows of the commands that compute no result.
GROWING = r"lines|stage|quantity|name"

# What an error is measured in: the sigma beside a number, the number itself, the largest in its
# array, or its own unit. The allowances are for a direct calculation, a fit by descent, and a
# search or sampling, whose path any change of rounding can turn. None keeps only the name.
ALLOWED = {
    r"wavenumber": ("unit", 2e-8, 2e-8, 2e-8),
    r"phase_speed|group_speed": ("unit", 5e-3, 5e-3, 5e-3),
    r"attenuation": ("itself", 1e-4, 1e-4, 1e-4),
    r"transmission_loss": ("unit", 0.01, None, 1),
    r"transmission_loss_q\d+": ("unit", None, None, 3),
    r"(profile_)?(speed|born|lowered)": ("unit", None, 0.05, None),
    r"prior_mean|(lower|upper)_bound": ("itself", 1e-6, 1e-5, 1e-5),
    r"(data_|node_)?(value|predicted|bias)": ("sigma", 0.01, 0.03, 0.3),
    r"member_value": ("sigma", None, 0.1, None),
    rf"posterior(_|:parameters:){SUMMARY}": ("sigma", None, None, 0.5),
    rf"(\w+_)?{SUMMARY}|2\.5%|97\.5%": ("sigma", None, 0.1, 1),
    r"spread|(ensemble|posterior)(_|:parameters:)sigma": ("itself", 0.01, 0.03, 0.3),
    r"(\w+_)?sigma( .*)?|cramer_rao|\w*singular_values": ("itself", 0.01, 0.02, 0.1),
    r"(\w+_)?correlation": ("unit", None, 0.02, 0.4),
    r"member_(chi_square|status)": ("largest", None, 0.01, None),
    r"(ensemble_)?(converged|outcomes)|statuses:\w+": ("largest", None, 0.01, None),
    r"(range_)?chi_square|log_likelihood": ("unit", None, 0.1, 0.5),
    r"(posterior_)?(r_hat|acceptance)": ("unit", None, None, 0.1),
    r"(posterior_)?effective_size": ("itself", None, None, 1),
    r"spectrogram": ("unit", None, 0.5, None),
    r"(data_|tone_|loss_)?(frequency|range|mode|grazing_angle)": ("itself", 1e-9, 1e-9, 1e-9),
    r".*": ("largest", 1e-4, 5e-3, 0.1),
}
DIRECT, FITTED, SEARCHED = range(3)


def path_of(name):
    """Without the marks of lists, attributes and repeated headings."""
    return re.sub(r"\[\]|'+$|(?<=:)@", "", name)


def is_named(pattern, name):
    return re.search(rf":({pattern})$", path_of(name)) is not None


def kind_of_run(command, names):
    """None for a command whose numbers are times, or depend on the machine."""
    if re.match(r"doctor|bench|example|.*--dry-run", command):
        return None
    if any(is_named("evaluations", name) for name in names):
        return SEARCHED
    fitted = re.match(r"invert|extract (wavenumbers|dispersion)|.*--at-estimate", command)
    return FITTED if fitted else DIRECT


def allowance(name, kind):
    if kind is None or is_named(FREE, name) or re.match(r"nc:(posterior|sample_stats):", name):
        return None, None
    measure, *shares = next(rule for pattern, rule in ALLOWED.items() if is_named(pattern, name))
    return measure, shares[kind]


def sigma_beside(name, outputs):
    """The error that the result itself gives for each of an output's numbers, or else NaN."""
    output = outputs[name]
    place, _, leaf = name.rpartition(":")
    choices = [f"sigma {leaf}", f"{leaf.rpartition('_')[0]}_sigma"]
    choices += ["spread"] * is_named(r"mean|.*%", name) + ["ensemble_sigma"] * ("member" in leaf)
    for choice in [*choices, "sigma"]:
        sigma = outputs.get(f"{place}:{choice}")
        if sigma and sigma.dimensions and set(sigma.dimensions) <= set(output.dimensions):
            sizes = dict(zip(output.dimensions, output.values.shape, strict=True))
            spread = xr.Variable(sigma.dimensions, sigma.values).set_dims(sizes)
            return spread.values.ravel()
    return np.full(output.values.size, np.nan)


def tolerances(name, outputs, kind):
    """One for each number."""
    output = outputs[name]
    measure, share = allowance(name, kind)
    sizes = abs(output.values.ravel().astype(float))
    if f"{name.rpartition(':')[0]}:sigma {name.rpartition(':')[2]}" in outputs:  # A track's table.
        measure, share = allowance(":value", kind)
    largest = np.max(sizes, where=np.isfinite(sizes), initial=0)
    if measure == "sigma":
        # A number with no stated error is taken to be good to a part in 10,000.
        sigma = sigma_beside(name, outputs)
        scale = np.where(np.isfinite(sigma), sigma, 1e-4 * largest)
    else:
        scale = {"itself": sizes, "largest": largest, "unit": 1}[measure]
    return np.broadcast_to(share * scale + output.rounding + 1e-9 * sizes, sizes.shape)


def sampled(items):
    places = np.linspace(0, len(items) - 1, min(len(items), SAMPLES)).round().astype(int)
    return items[places]


def summary_of(name, output, kind):
    """Its form; and unless it is free, its shape, a sample, and the mean magnitude of the whole."""
    summary = {"form": output.form} if output.form else {}
    values = output.values.ravel()
    is_text = values.dtype.kind in "OU"
    if is_text and is_named(GROWING if kind is None else "lines", name):
        if name != "json:backends[]:name":  # It names the processor.
            summary["holds"] = sorted(set(values.tolist()))
        return summary
    if allowance(name, kind)[1] is None or not values.size:
        return summary
    finite = values if is_text else values[np.isfinite(values.astype(float))]
    if values.size > SAMPLES or output.values.ndim > 1 or finite.size < values.size:
        summary["shape"] = list(output.values.shape)
    if finite.size < values.size:
        summary["missing"] = values.size - finite.size
    summary["values"] = sampled(finite).tolist()
    if finite.size > SAMPLES and not is_text:
        summary["mean"] = float(abs(finite.astype(float)).mean())
    return summary


def summarise(command, outputs):
    kind = kind_of_run(command, outputs)
    record, families = {}, collections.Counter()
    for name, output in outputs.items():
        if family := re.match(rf".*({FAMILY})", name):
            families[family[0]] += 1
            if families[family[0]] > FAMILY_MEMBERS:
                continue
        record[name] = summary_of(name, output, kind)
    return record


def holds(items, wanted):
    """A line may gain words."""

    def has_words(item):
        words = iter(re.findall(r"[\w#]+", item))
        return all(word in words for word in re.findall(r"[\w#]+", wanted))

    return any(map(has_words, items))


def departures(command, record, outputs, names_only=False):
    """In words, each thing that the record has and the outputs lack. Additions are none."""
    kind = kind_of_run(command, record)
    for name, old in record.items():
        if name not in outputs:
            yield f"{name} is gone"
            continue
        output = outputs[name]
        for part in set(old.get("form", [])) - set(output.form):
            yield f"{name} has lost {part}; it has {output.form}"
        for item in old.get("holds", []):
            if not holds(output.values.ravel().tolist(), item):
                yield f"{name} has lost {item!r}"
        names_the_default = name == "nc:@loss" and not reads_study(command)
        if "values" in old and not names_only and not names_the_default:
            yield from changed_values(name, old, outputs, kind)


def changed_values(name, old, outputs, kind):
    new = summary_of(name, outputs[name], kind)
    old_layout, new_layout = (
        (s.get("shape", len(s.get("values", []))), s.get("missing", 0)) for s in (old, new)
    )
    if old_layout != new_layout:
        yield f"{name} had the shape and gaps {old_layout}, and has {new_layout}"
    elif name == "nc:@overrides":  # A resumed run may add the loss that it began with.
        if not new["values"][0].startswith(old["values"][0]):
            yield f"{name} was {old['values']}, and is {new['values']}"
    elif any(isinstance(value, str | bool) for value in old["values"] + new["values"]):
        if old["values"] != new["values"]:
            yield f"{name} was {old['values']}, and is {new['values']}"
    else:
        finite = np.isfinite(outputs[name].values.ravel().astype(float))
        allowed = tolerances(name, outputs, kind)[finite]
        if (abs(np.subtract(old["values"], new["values"])) > sampled(allowed)).any():
            yield f"{name} was {old['values']}, and is {new['values']}; allowed {sampled(allowed)}"
        elif "mean" in old and abs(old["mean"] - new["mean"]) > allowed.mean():
            yield f"{name} had the mean magnitude {old['mean']}, and has {new['mean']}"
