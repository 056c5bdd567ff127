"""Objects that the public functions return, whose classes no public module names."""

import blockopt
import linquery
import proximity


def results():
    model = blockopt.build_model([3, 2], [[1, 1]], [1])
    solution, tree = blockopt.solve(model), blockopt.explore(model)
    query = next(iter(solution.path))
    family = proximity.naive_gap_family(3)
    report = proximity.proximity_report(family.problem, family.cost)
    plan = proximity.makespan_scheduling([2], [1], 1)
    return {
        "program": model.program,
        "row": model.program.rows[0],
        "answer": solution.answer,
        "path": solution.path,
        "query": query,
        "step": query.step,
        "domain": tree.domain,
        "group": tree.solutions()[0],
        "change": tree.replay([2, 3]).changed,
        "run": linquery.trace(max, [1, 2]),
        "failure": linquery.verify(tree, lambda c, answer: False).failure,
        "family": family,
        "nfold": family.problem,
        "report": report,
        "claim": report.claims[0],
        "graver_step": proximity.graver_steps(family.problem, (0, 1, 0, 1, 9, 0), report.z)[0],
        "formulation": plan,
        "schedule": plan.decode([1, 0, 2]),
        "forest": proximity.elimination_forest([{0}]),
        "region": blockopt.regions(model, vary=["x0"]).regions[0],
        "replays": tree.replay_many([[2, 3]]),
    }
