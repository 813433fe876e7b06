"""The random games of `cost_games`, with a guard far out."""

from cost_games import cost_game


def far_cost_game(seed, kind, objective, guard):
    """From the guard on, rises are lost, as at a full buffer; or else all moves cost 7 and fall by more."""
    model, discount = cost_game(seed, kind, objective)

    def beyond(rule):
        change = min(rule["change"], 0) if seed % 2 else max(rule["change"] - 1, -2)
        cost = rule["cost"] if seed % 2 or rule["cost"] == "0" else "7"
        return rule | {"action": f"{rule['action']} beyond", "change": change, "cost": cost}

    endless = [rule for rule in model["rules"] if "max_counter" not in rule]
    rules = [{"max_counter": guard - 1} | rule for rule in model["rules"]]
    rules += [beyond(rule) | {"min_counter": guard} for rule in endless]
    return model | {"rules": rules}, discount
