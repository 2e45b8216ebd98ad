"""Plays a GitLab pipeline. It knows only what the recipes use, and fails on the rest."""

import shutil
import uuid
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from string import Template
from threading import Thread
from typing import Any
from urllib.parse import parse_qsl

import yaml
from stage import EXAMPLES, MOST_ROUNDS, Played, Stage

Node = dict[str, Any]


def play_job(
    stage: Stage, job: Node, artifacts: Path, env: dict[str, str], matrix_entry: dict[str, str]
) -> tuple[bool, Path]:
    """Returns whether the job succeeded, and the folder that it ran in."""
    folder = stage.folder()
    stage.check_out(folder)
    shutil.copytree(artifacts, folder, symlinks=True, dirs_exist_ok=True)
    lines = job["script"] if isinstance(job["script"], list) else [job["script"]]
    script = "\n".join(job.get("before_script", []) + lines)
    env = env | matrix_entry | {"CI_JOB_ID": uuid.uuid4().hex}
    return stage.run(["bash", "-eo", "pipefail"], script, folder, env), folder


def keep_artifacts(job: Node, folder: Path, artifacts: Path, env: dict[str, str]) -> list[str]:
    """Passes a job's files and variables on to later jobs, and gives its JUnit report."""
    declared = job.get("artifacts", {})
    for name in declared.get("paths", []):
        if (folder / name).is_dir():
            shutil.copytree(folder / name, artifacts / name, symlinks=True, dirs_exist_ok=True)
        elif (folder / name).exists():
            shutil.copy(folder / name, artifacts / name)
    reports = {kind: folder / name for kind, name in declared.get("reports", {}).items()}
    texts = {kind: path.read_text() for kind, path in reports.items() if path.exists()}
    env.update(line.split("=", 1) for line in texts.get("dotenv", "").splitlines())
    return [texts["junit"]] if "junit" in texts else []


def play_child(stage: Stage, job: Node, artifacts: Path, env: dict[str, str]) -> Played:
    child: Node = {}
    for part in job["trigger"]["include"]:
        path = artifacts / part["artifact"] if "artifact" in part else EXAMPLES / part["local"]
        child |= yaml.safe_load(path.read_text())
    passed_on = {name: Template(text).substitute(env) for name, text in job["variables"].items()}
    return play_once(stage, child, stage.variables | passed_on)


def play_once(stage: Stage, pipeline: Node, env: dict[str, str]) -> Played:
    played = Played(failed=False, reports=[])
    artifacts = stage.folder()
    env = env | {"CI_PIPELINE_ID": uuid.uuid4().hex}
    # The jobs of a recipe stand in the order of their stages.
    for name, job in pipeline.items():
        if played.failed or name == "default" or name.startswith("."):
            continue
        if "trigger" in job:
            played.failed = play_child(stage, job, artifacts, env).failed
            continue
        job = pipeline.get("default", {}) | pipeline.get(job.get("extends"), {}) | job
        parallel = job.get("parallel", 1)
        if isinstance(parallel, int):
            entries = [{"CI_NODE_INDEX": str(place + 1)} for place in range(parallel)]
        else:
            entries = parallel["matrix"]
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(partial(play_job, stage, job, artifacts, env), entries))
        for succeeded, folder in results:
            if not succeeded:
                played.failed = True
            if succeeded or job.get("artifacts", {}).get("when") == "always":
                played.reports += keep_artifacts(job, folder, artifacts, env)
    return played


def play(stage: Stage, pipeline: Node) -> Played:
    """Plays the pipeline, and every further one that it starts through GitLab's API."""
    # The variables of each pipeline that is still to be played.
    triggers: list[dict[str, str]] = [{}]

    class Api(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            form = dict(parse_qsl(self.rfile.read(int(self.headers["content-length"])).decode()))
            token = form.pop("token")
            ref = form.pop("ref")
            is_right = (
                self.path == "/projects/7/trigger/pipeline" and token == "token" and ref == "main"
            )
            variables = {
                name.removeprefix("variables[").removesuffix("]"): text
                for name, text in form.items()
            }
            triggers.append(variables)
            self.send_response_only(201 if is_right else 404)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Api) as api:
        Thread(target=api.serve_forever, daemon=True).start()
        env = stage.variables | {
            "CI_API_V4_URL": f"http://127.0.0.1:{api.server_port}",
            "CI_PROJECT_ID": "7",
            "CI_JOB_TOKEN": "token",
            "CI_COMMIT_REF_NAME": "main",
            "CI_COMMIT_SHA": "c0ffee",
        }
        try:
            for _ in range(MOST_ROUNDS):
                played = play_once(stage, pipeline, env | triggers.pop())
                if not triggers:
                    return played
        finally:
            api.shutdown()
    raise RuntimeError("the pipeline starts itself for ever")
