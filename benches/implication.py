"""Whether some CTL properties imply another, by a few sound rules. It may miss an implication, and never invents one.

A formula is a tuple of its operator and operands, or the text of an atom. An obligation is a tuple: whether it
applies in every reachable state or only initially, its condition, its operator, and that operator's operands.
"""

import operator
import re

TRUE, FALSE = ("&",), ("|",)
RELATIONS = {"=": operator.eq, "!=": operator.ne, "<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
DUALS = {"EF": "AG", "EG": "AF", "EX": "AX", "AG": "EF", "AX": "EX"}


def parse(text):
    """Reads branchlearn's own syntax."""
    tokens = re.findall(r'"[^"]*"|->|\w+|\S', text)[::-1]

    def operand():
        token = tokens.pop()
        if token == "(":
            return (infix(), tokens.pop())[0]
        if token in ("A", "E"):
            _, left, letter, right, _ = tokens.pop(), infix(), tokens.pop(), infix(), tokens.pop()
            return token + letter, left, right
        if re.fullmatch("!|[AE][XFG]", token):
            return token, operand()
        return {"true": TRUE, "false": FALSE}.get(token, token.strip('"'))

    def infix(level=0):
        if level == 3:
            return operand()
        left, symbol = infix(level + 1), ["->", "|", "&"][level]
        if tokens[-1:] != [symbol]:
            return left
        right = (tokens.pop(), infix(level))[1]
        return ("|", ("!", left), right) if level == 0 else (symbol, left, right)

    return infix()


def atoms(formula):
    return {formula} if isinstance(formula, str) else set().union(*map(atoms, formula[1:]))


def is_plain(formula):
    return isinstance(formula, str) or (formula[0] in "!&|" and all(map(is_plain, formula[1:])))


def negation(formula):
    if isinstance(formula, str) or formula[0] not in ["!", "&", "|", *DUALS]:
        return "!", formula
    symbol, *operands = formula
    return operands[0] if symbol == "!" else ({"&": "|", "|": "&", **DUALS}[symbol], *map(negation, operands))


def obligations(formula, always=False, condition=TRUE):
    """Their conjunction is the formula. One is None where that has another shape."""
    if isinstance(formula, tuple) and formula[0] == "!":
        formula = negation(formula[1])
    if isinstance(formula, tuple) and formula[0] == "&":
        return [each for operand in formula[1:] for each in obligations(operand, always, condition)]
    if is_plain(formula):
        return [(always, condition, "now", formula)]
    symbol, *operands = formula
    if symbol == "AG" and condition == TRUE:
        return obligations(operands[0], True)
    if symbol == "|" and any(map(is_plain, operands)):
        rest, excuse = sorted(operands, key=is_plain)
        return obligations(rest, always, ("&", condition, negation(excuse)))
    is_known = symbol in ("AX", "EX", "AF", "EF", "AG", "AU", "AW") and all(map(is_plain, operands))
    return [(always, condition, symbol, *operands) if is_known else None]


def comparison(atom):
    match = re.fullmatch(r"([\w.$#\[\]-]+) (=|!=|<=|>=|<|>) ([\w$#-]+)", atom)
    if not match:
        return atom, "=", True
    return match[1], match[2], int(match[3]) if re.fullmatch(r"-?\d+", match[3]) else {"TRUE": True, "FALSE": False}.get(match[3], match[3])


class Prover:
    def __init__(self, properties, propositions, goal):
        """`propositions` are all of the model's, which name each value of its small variables."""
        self.known = [each for formula in properties for each in obligations(formula) if each]
        self.invariants = [("|", negation(each[1]), each[3]) for each in self.known if each[0] and each[2] == "now"]
        self.domains, self.meanings = {}, {}
        for variable, relation, value in map(comparison, propositions):
            self.domains.setdefault(variable, set()).update({True, False} if value is True else {value} if relation == "=" else {value, value + 1} if isinstance(value, int) else ())
        wide = {variable for variable, relation, _ in map(comparison, propositions) if relation != "="}
        for atom in set().union(atoms(goal), *map(atoms, properties)):
            variable, relation, value = comparison(atom)
            domain = self.domains.get(variable, set())
            if isinstance(value, int) and domain and all(isinstance(other, int) for other in domain):
                domain.update([value - 1, value, value + 1] if variable in wide else [])
            elif relation not in ("=", "!=") or value not in domain or variable in wide:
                variable, relation, value, self.domains[atom + "?"] = atom + "?", "=", True, {True, False}
            self.meanings[atom] = variable, RELATIONS[relation], value

    def value(self, formula, valuation):
        """True, False, or a variable that it depends on."""
        if isinstance(formula, str):
            variable, relation, value = self.meanings[formula]
            return relation(valuation[variable], value) if variable in valuation else variable
        values = [self.value(operand, valuation) for operand in formula[1:]]
        decisive, undecided = formula[0] == "|", [value for value in values if isinstance(value, str)]
        if formula[0] == "!":
            return undecided[0] if undecided else not values[0]
        return decisive if decisive in values else undecided[0] if undecided else not decisive

    def entails(self, premise, conclusion):
        def is_satisfiable(valuation):
            value = self.value(("&", premise, ("!", conclusion), *self.invariants), valuation)
            return any(is_satisfiable({**valuation, value: each}) for each in self.domains[value]) if isinstance(value, str) else value

        return not is_satisfiable({})

    def proves(self, always, condition, symbol, *operands):
        goal = operands[-1]
        stronger = {"now": [], "AX": ["AG"], "EX": ["AX", "AG"], "AF": ["AX", "AG", "AU"], "EF": ["AX", "AG", "AU", "AF", "EX"], "AW": ["AU"]}
        rules = [each for each in self.known if each[2] in [symbol, *stronger.get(symbol, [])] and (each[0] or not always)]
        if symbol in ("AF", "EF"):
            # Eventualities chain.
            region, is_growing = goal, True
            while is_growing:
                usable = [each for each in rules if each[0] and self.entails(each[-1], region)]
                region, is_growing = ("|", region, *(each[1] for each in usable)), usable
                rules = [each for each in rules if each not in usable]
            return self.entails(condition, ("|", region, *(each[1] for each in rules if self.entails(each[-1], region))))
        if symbol in ("AX", "AG") and isinstance(goal, tuple) and goal[0] == "&":
            return all(self.proves(always, condition, symbol, part) for part in goal[1:])
        if symbol == "AG" and self.entails(condition, goal) and self.proves(True, goal, "AX", goal):
            return True
        fitting = [each[1] for each in rules if all(map(self.entails, each[3:], operands))]
        is_at_once = symbol in ("now", "AU", "AW") or self.entails(TRUE, goal)
        return self.entails(condition, ("|", goal if is_at_once else FALSE, *fitting))


def implies(properties, propositions, formula):
    prover = Prover(properties, propositions, formula)
    return all(prover.proves(*each) for each in obligations(formula))


def is_minable(formula, propositions):
    """Whether it is a conjunction of the shapes that `mine` tries, each with three comparisons of a variable and a constant at most."""
    variables = {comparison(name)[0] for name in propositions}
    if any(variable not in variables or value in variables for variable, _, value in map(comparison, atoms(formula))):
        return False
    fits = lambda each: each and (each[0] or each[2] in ("AU", "AW")) and len(atoms(("&", each[1], *each[3:]))) <= 3
    return all(map(fits, obligations(formula)))
