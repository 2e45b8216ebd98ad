"""Plays a workflow of GitHub Actions. It knows only what the recipes use, and fails on the rest."""

import json
import re
import uuid
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from stage import MOST_ROUNDS, PROJECT, Played, Stage

Node = dict[str, Any]
PASSED_OVER = {"actions/cache/restore@v4", "actions/cache/save@v4", "actions/upload-artifact@v4"}


def evaluate(expression: str, context: Node) -> Any:
    expression = expression.strip()
    if operands := re.fullmatch(r"(.+?) (\|\||&&) (.+)", expression) or re.fullmatch(
        r"(.+) ([!=]=) (.+)", expression
    ):
        left, right = evaluate(operands[1], context), evaluate(operands[3], context)
        results = {"||": left or right, "&&": left and right, "==": left == right}
        return results.get(operands[2], left != right)
    if inner := re.fullmatch(r"fromJSON\((.+)\)", expression):
        return json.loads(evaluate(inner[1], context))
    if re.fullmatch(r"'.*'|\d+", expression):
        return expression[1:-1] if expression[0] == "'" else int(expression)
    first, *rest = expression.split(".")
    value = context[first]
    for name in rest:
        value = value.get(name, "") if value else ""
    return value


def expand(texts: dict[str, str], context: Node) -> dict[str, str]:
    def value(found: re.Match[str]) -> str:
        own = evaluate(found[1], context)
        return own if isinstance(own, str) else json.dumps(own)

    return {name: re.sub(r"\$\{\{(.+?)\}\}", value, text) for name, text in texts.items()}


def play_steps(stage: Stage, steps: list[Node], context: Node, env: Node, folder: Path) -> None:
    for step in steps:
        condition = step.get("if", "always()")
        needs_success = "()" not in step.get("if", "")
        if (needs_success and context["failure()"]) or not evaluate(condition, context):
            continue
        own = env | expand(step.get("env", {}), context)
        if step.get("uses") == "actions/checkout@v4":
            if path := step.get("with", {}).get("path"):
                (folder / path).symlink_to(PROJECT)
            else:
                stage.check_out(folder)
        elif step.get("uses", "").startswith("./"):
            action = yaml.safe_load((folder / step["uses"] / "action.yml").read_text())
            inputs = {name: spec.get("default") for name, spec in action["inputs"].items()}
            inner = context | {"inputs": inputs | expand(step["with"], context), "steps": {}}
            own["GITHUB_ACTION_PATH"] = str(folder / step["uses"])
            play_steps(stage, action["runs"]["steps"], inner, own, folder)
            outputs = {name: spec["value"] for name, spec in action["outputs"].items()}
            context["steps"][step.get("id")] = {"outputs": expand(outputs, inner)}
            context["failure()"] = inner["failure()"]
        elif step.get("uses") not in PASSED_OVER:
            output = stage.folder() / "output"
            output.touch()
            own["GITHUB_OUTPUT"] = str(output)
            is_bash = step.get("shell", context["shell"]) == "bash"
            shell = ["bash", "-eo", "pipefail"] if is_bash else ["bash", "-e"]
            context["failure()"] |= not stage.run(shell, step["run"], folder, own)
            outputs = dict(line.split("=", 1) for line in output.read_text().splitlines())
            context["steps"][step.get("id")] = {"outputs": outputs}


def play_job(stage: Stage, workflow: Node, job: Node, shared: Node, matrix: Node) -> Node:
    home = stage.folder()
    context: Node = shared | {"matrix": matrix, "steps": {}, "always()": True, "failure()": False}
    context["shell"] = workflow.get("defaults", {}).get("run", {}).get("shell")
    env = shared["runner_env"] | expand(workflow.get("env", {}), context)
    env |= {"HOME": str(home), "GITHUB_STEP_SUMMARY": str(home / "summary")}
    play_steps(stage, job["steps"], context, env, stage.folder())
    return {
        "failed": context["failure()"],
        "outputs": expand(job.get("outputs", {}), context),
        "summaries": [path.read_text() for path in home.glob("summary")],
    }


def play_once(stage: Stage, workflow: Node, inputs: Node, dispatch: Path) -> Played:
    runner_env = {
        "GITHUB_RUN_ID": uuid.uuid4().hex,
        "GITHUB_RUN_ATTEMPT": "1",
        "GITHUB_REPOSITORY": "shop/app",
        "GITHUB_REF_NAME": "main",
        "RUNNER_OS": "Linux",
        "RUNNER_ARCH": "X64",
        "RUNNER_TEMP": str(stage.folder()),
        "DISPATCH": str(dispatch),
    }
    context: Node = {
        "vars": stage.variables,
        "secrets": stage.variables,
        "inputs": inputs,
        "github": {"sha": "c0ffee", "token": "token"},
        "needs": {},
        "runner_env": runner_env,
    }
    played = Played(failed=False, reports=[])
    # Each job of a recipe needs all those before it.
    for name, job in workflow["jobs"].items():
        if played.failed:
            break
        matrix = job.get("strategy", {}).get("matrix", {"include": [{}]})
        if isinstance(matrix, str):
            matrix = evaluate(matrix.strip("${}"), context)
        ((key, values),) = matrix.items()
        entries = values if key == "include" else [{key: value} for value in values]
        with ThreadPoolExecutor(4) as pool:
            ends = list(pool.map(partial(play_job, stage, workflow, job, context), entries))
        context["needs"][name] = ends[-1]
        played.failed = any(end["failed"] for end in ends)
        played.reports += [summary for end in ends for summary in end["summaries"]]
    return played


def play(stage: Stage, workflow: Node) -> Played:
    """Plays the workflow, and every further run that it starts."""
    inputs: Node = {}
    for _ in range(MOST_ROUNDS):
        dispatch = stage.folder() / "dispatch"
        played = play_once(stage, workflow, inputs, dispatch)
        if not dispatch.exists():
            return played
        inputs = dict(re.findall(r"^-f\n(\w+)=(.*)$", dispatch.read_text(), re.MULTILINE))
    raise RuntimeError("the workflow starts itself for ever")
