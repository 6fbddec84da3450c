"""Pictures, tables, the manual's page and its notebook."""

import doctest
import re
from xml.etree import ElementTree

import branchlearn as bl
import nbclient
import nbformat
import pandas as pd

MARKUP = '<script>&"'


def texts(svg):
    elements = list(ElementTree.fromstring(svg).iter())
    assert not any(element.tag.endswith("script") for element in elements)
    return "\n".join(element.text or "" for element in elements)


def test_models_and_paths_draw_themselves_with_names_as_text():
    good = bl.Model([(0, "stay", 0)], 0, {0: "fine"})
    bad = bl.Model(
        [(0, "stay", 0), (0, MARKUP + "\x00", MARKUP), (MARKUP, "stay", MARKUP)], 0, {0: "fine"}, name=MARKUP
    )
    paths = [bl.check("AG AF fine", bad).counterexample, bl.diff(good, bad).lost[0].counterexample]
    for picture in (bad, bl.draw(bad, "AG fine"), *paths):
        assert MARKUP in texts(picture._repr_svg_())
    assert "a.state = " in texts(bl.check_specs("examples/lock/faulty.smv").specs[1].counterexample._repr_svg_())
    assert bl.draw(good, to="dot").startswith("digraph")
    assert bl.Model.from_text("nonsense")._repr_svg_() is None


def test_a_long_path_loses_its_middle():
    chain = bl.Model({state: min(state + 1, 499) for state in range(500)}, 0, {499: "end"})
    assert "460 more steps" in texts(bl.check("AG !end", chain).counterexample._repr_svg_())


def test_an_audit_shows_its_page_in_a_frame():
    result = bl.audit("examples/lock/good.smv")
    assert "<h1>Audit of" in result.to_html()
    assert re.fullmatch('<iframe sandbox [^<>]* srcdoc="[^<>"]*"></iframe>', result._repr_html_())


def test_lists_of_records_are_tables():
    mined = bl.mine("examples/lock/good.smv", count=4)
    table = pd.DataFrame(mined.properties)
    assert list(table["formula"]) == [own.formula for own in mined.properties]
    assert table["rejects"].dtype.kind == "i" and len(table) == 4
    assert str(mined.properties[0].formula)[:20] in table.to_string()
    audit = bl.audit("examples/lock/good.smv")
    assert pd.DataFrame(audit.mutants)["outcome"].value_counts()["caught"] == audit.counts["caught"]


def test_the_manual_shows_what_happens(repository):
    for page in ("docs/python.md", "README.md"):
        blocks = re.findall(r"```pycon\n(.*?)```", (repository / page).read_text(), re.DOTALL)
        examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
        failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
        assert tried > 0 and failed == 0


def execute(notebook, folder):
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_notebook_runs(repository, tmp_path):
    outputs = execute(nbformat.read(repository / "examples/aalpy.ipynb", as_version=4), tmp_path)
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert kinds.count("image/svg+xml") >= 2 and "text/html" in kinds


def test_a_cell_shows_progress_and_keeps_what_an_interrupt_leaves(endless, tmp_path):
    (tmp_path / "endless.json").write_text(bl.convert(endless))
    cells = [
        "import os, signal, sys, threading; import branchlearn as bl",
        "threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start(); bl.learn('endless.json', timeout=120)",
        "print(sys.last_value.result.cause)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    updates = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            if message["msg_type"] == "update_display_data":
                updates.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *rest)

    Client(notebook, timeout=300, allow_errors=True, resources={"metadata": {"path": tmp_path}}).execute()
    assert " s: " in updates[0] and updates[-1] == ""
    assert notebook.cells[2].outputs[0].text == "interrupted\n"
