import copy
import pickle
import random

import branchlearn as bl
import pytest
from branchlearn import Formula


def test_equal_trees_are_equal_in_any_syntax():
    same = {Formula(text) for text in ("AG (req -> AF grant)", "AG(->(req,AF(grant)))", "AG (req → AF grant)")}
    assert len(same) == 1
    assert Formula("p & q") != Formula("q & p")
    assert Formula("p") != "p"
    assert sorted(map(Formula, ["AX p", "q", "p"])) == [Formula("p"), Formula("q"), Formula("AX p")]


def test_a_formula_is_a_tree():
    formula = Formula('E["a b" U <<gate,train>>X !true]')
    left, right = formula.operands
    assert (formula.operator, formula.coalition, formula.name, formula.size) == ("EU", None, None, 5)
    assert (left.operator, left.name, left.operands) == (None, "a b", ())
    assert (right.operator, right.coalition) == ("X", ("gate", "train"))
    assert right.operands[0].operands[0].operator == "true"
    assert formula.propositions == ("a b",)


def test_a_formula_is_immutable():
    formula = Formula("p")
    for name in ("size", "_tree", "other"):
        with pytest.raises(AttributeError):
            setattr(formula, name, 1)
    assert copy.deepcopy(formula) == formula


def test_combining_is_the_same_as_parsing():
    chance = random.Random(1)
    pool = [Formula(text) for text in ("p", "q", "<<b>>X p", "<<a,c>>(q U r)", "<<10,9>>G r", "AG q", "false")]
    for _ in range(300):
        left, right = chance.choices([formula for formula in pool if len(str(formula)) < 100], k=2)
        made = {"&": left & right, "|": left | right, "->": left.implies(right)}
        for operator, formula in made.items():
            parsed = Formula(f"({left}) {operator} ({right})")
            assert (formula, hash(formula), formula.operands) == (parsed, hash(parsed), (left, right))
        assert ~left == Formula(f"!({left})")
        pool.append(chance.choice([*made.values(), ~left]))
    with pytest.raises(TypeError):
        Formula("p") & "q"


def test_too_many_agents_are_an_error():
    left, right = (Formula(f"<<{','.join(f'{side}{n}' for n in range(40))}>>X p") for side in "ab")
    with pytest.raises(bl.FormulaError, match="over 64 agents"):
        left & right


@pytest.mark.parametrize("name", ["AG", 'say "no" \\', "é\n\x1b", "x = 1", "😀"])
def test_any_name_is_a_proposition(name):
    formula = Formula.proposition(name)
    assert formula.name == name
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert bl.check(formula, bl.Model({0: 0}, 0, {0: [name]}))


def test_deep_and_shared_formulas_pickle():
    shared = Formula("p")
    for _ in range(100):
        shared = shared & ~shared
    for formula in (shared, Formula("AX " * 100_000 + "p")):
        assert pickle.loads(pickle.dumps(formula)) == formula


def test_each_syntax():
    formula = Formula("AG (p -> AF q)")
    assert formula.render("native") == f"{formula}" == "AG (p -> AF q)"
    assert formula.render("unicode") == "AG (p → AF q)"
    assert formula.render("prefix") == "AG(->(p,AF(q)))"
    assert formula.render("nusmv") == "CTLSPEC AG (p -> AF q);"
    assert formula.render("latex").startswith(r"\mathbf{A}")
    assert "Formulae" in Formula("<<a>>F p").render("mcmas", agents=["a", "b"])
    assert formula.english.endswith(".")
    with pytest.raises(bl.UsageError, match="none of native"):
        formula.render("tex")


def test_a_models_own_expressions_keep_their_form():
    formula = Formula("AG EF a.state = critical")
    assert formula.render("nusmv", "examples/lock/good.smv") == "CTLSPEC AG EF a.state = critical;"
    with pytest.warns(bl.BranchlearnWarning, match="out_coffee stands for 'out:coffee'"):
        assert Formula('EF "out:coffee"').render("nusmv") == "CTLSPEC EF out_coffee;"
