import pickle
import subprocess
import sys

import piscary
from support.runs import pond


def test_a_result_prints_in_a_program_that_only_unpickles_it():
    result = piscary.run(pond())
    program = (
        "import pickle, sys; result = pickle.load(sys.stdin.buffer); "
        "print(ascii((repr(result), result._repr_html_())))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(result), capture_output=True, check=True
    )
    assert ran.stdout.decode().strip() == ascii((repr(result), result._repr_html_()))
    assert "baseline" in repr(result)
