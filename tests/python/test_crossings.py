"""Field data under every model and method, level or on a slope, with an ensemble."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pekeris_field import pekeris_field

import subbottom

pytestmark = pytest.mark.filterwarnings("ignore::subbottom.ResultWarning")
