"""What a command imports, which is most of what a short run waits for."""

import os
import subprocess
import sys

from support import corner, corner_plans, result_of

SLOW = {"charset_normalizer", "dateutil", "jinja2", "matplotlib", "PIL", "rich", "urllib3", "xlrd"}
PLAIN = {name: value for name, value in os.environ.items() if name != "FORCE_COLOR"}


def imported_by(*arguments):
    code = "import sys, jaxvrp.cli.app as app; app.run(sys.argv[1:]); print('\\n', *sys.modules)"
    words = [sys.executable, "-c", code, *map(str, arguments)]
    *said, modules = subprocess.check_output(words, text=True, env=PLAIN).splitlines()
    return "".join(said), set(modules.split())


def test_vroom_imports_no_other_command_and_nothing_for_show():
    said, modules = imported_by("vroom", '{"vehicles": [], "jobs": []}')
    assert '"code"' in said
    assert not modules & (SLOW | {"jaxvrp.cli.solve", "jaxvrp.cli.serve"})


def test_a_plain_table_needs_no_reader_of_workbooks(write):
    stops = write("id,x,y,demand\n0,0,0,0\n", "stops.csv")
    said, modules = imported_by("solve", stops, "--capacity", 1)
    assert "0 customers" in said
    assert not modules & (SLOW - {"rich"} | {"jaxvrp.formats.cells.workbooks.xlsx"})


def test_the_report_and_its_pictures_need_no_matplotlib(tmp_path):
    result_of(corner(), corner_plans(), folder=tmp_path)
    assert imported_by("report", tmp_path)[1] & SLOW == {"jinja2", "PIL"}
    assert (tmp_path / "surface.png").exists()
