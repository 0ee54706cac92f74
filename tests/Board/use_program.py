"""Uses a build of the program as a crew and an office would, and keeps what it says, for comparison with another build's.

Usage: use_program.py LINE OUT COMMAND...   LINE is from `fieldqc simulate`, and COMMAND starts the program.
"""
import base64
import json
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

PATIENCE = 300
LOOKS = "status state alerts shot?trace=1 to-do phone corrections tests job models setup lines board"
PLOTS = """shot spectrum spread attribute near-traces fold offsets map velocity stack semblance gather slice model auxiliaries vibrators
    near-surface refractor statics time-slice section cell-semblance azimuths offset-counts fk noise rays first-breaks misfit panels
    tests test-spectra"""

line, out = (Path(path).resolve() for path in sys.argv[1:3])
program = sys.argv[3:]
job, stick, said = out / "jobs" / "line", out / "stick", out / "said"
web = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(name, *arguments):
    done = subprocess.run([*program, *map(str, arguments)], capture_output=True, text=True, timeout=PATIENCE)
    if done.returncode != 0 or "not saved" in done.stderr:
        sys.exit(f"{arguments[0]} ended with {done.returncode}: {done.stderr}")
    (said / name).write_text(done.stdout)
    return done.stdout


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(what, holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"Waited in vain for {what}.")
        time.sleep(0.1)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(name, *command):
    with open(out / f"{name}.log", "w") as log:
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log)
    try:
        yield
    finally:
        process.terminate()
        if process.wait(PATIENCE) != 0:
            sys.exit(f"{name} ended with {process.returncode}: {(out / f'{name}.log').read_text()}")


def ask(route, body=None, expected=200):
    request = urllib.request.Request(
        f"http://127.0.0.1:{screen}/api/{route}", None if body is None else json.dumps(body).encode(), {"Content-Type": "application/json"})
    try:
        reply = web.open(request, timeout=PATIENCE)
    except urllib.error.HTTPError as refusal:
        reply = refusal
    text = reply.read()
    if reply.status != expected:
        sys.exit(f"{route} answered {reply.status}: {text}")
    (said / f"{'get' if body is None else 'post'}-{route.split('?')[0].replace('/', '-')}-{expected}.json").write_bytes(text)
    return json.loads(text)


def use_commands():
    run("settings.md", "list-settings")
    run("inspect.json", "inspect", "--json", min((line / "shots").iterdir()))
    run("replay.txt", "replay", line / "shots", "--plan", line / "plan", "--job", job)
    status = json.loads(run("status.json", "status", "--json", "--job", job))
    run("export.txt", "export", "--job", job, "--out", out / "export")
    if json.loads((out / "export" / "summary.json").read_text())["model"]["revision"] != status["model"]["revision"]:
        sys.exit("The export made the model again, so the checkpoint was not restored.")
    for option, value, word in (("--record", status["newestFfid"], "taken"), ("--alert", 1, "alert 1")):
        if word not in run(f"history{option}.txt", "history", "--job", job, option, value):
            sys.exit(f"The catalogue has nothing for {option} {value}.")
    run("saved.txt", "check-saved", "--job", job)
    return status


def use_screen(status):
    if ask("status")["shots"] != status["shots"] or b"<title>" not in web.open(f"http://127.0.0.1:{screen}/").read():
        sys.exit("The restarted box has lost shots, or its page.")
    until("the model", lambda: ask("state")["model"])
    for look in LOOKS.split():
        ask(look)
    for plot in PLOTS.split():
        ask(f"plots/{plot}?width=64&height=48")
    shot = ask("shot?position=2")
    ask("acknowledge", {})
    ask("shelve", {"alert": 1, "minutes": 5})
    ask("note", {"shot": shot["id"], "text": "Wet ground"})
    ask("reject", {"shot": shot["id"], "channel": 3, "rejected": True})
    ask("reject", {"shot": "two"}, 400)
    ask("correct", {"band": [-1, 5]}, 400)
    run("correct.txt", "correct", "--job", job, "--record", shot["ffid"], "--as", "test", "--label", "Half charge")
    ask("correct", {"shot": shot["id"], "timeShiftMs": 4})
    ask("corrections")
    ask("tests")
    ask("stick-files", {})
    ask("next-line", {"name": "next"})
    ask("lines/open", {"name": "line"})
    ask("lines/copy", {"name": "line", "target": str(stick)})
    ask("lines/production", {"target": str(stick)})
    until("the line's export at the office", lambda: list(out.glob("office/crew/line/export-*/report.html")))
    until("its alerts there", lambda: list(out.glob("office/crew/line/alerts/*.json")))
    plan = [{"name": file.name, "content": base64.b64encode(file.read_bytes()).decode()} for file in sorted((line / "plan").iterdir())]
    ask("setup", {"edits": {"quality.unused_channels": "47 48", "crew": "land"}, "plan": plan})


shutil.rmtree(out, ignore_errors=True)
for folder in (stick, said, out / "shots"):
    folder.mkdir(parents=True)
screen, broker = free_port(), free_port()
settings = out / "fieldqc.toml"
settings.write_text(f"""
[service]
watch = '{out / "shots"}'
[display]
listen = '127.0.0.1:{screen}'
[export]
folder = '{stick}'
usb_roots = []
[link]
broker = 'mqtt://127.0.0.1:{broker}'
crew = 'crew'
""")
(out / "office.toml").write_text(f"[link]\nbroker = 'mqtt://127.0.0.1:{broker}'\nuser = 'office'\n")
(out / "mosquitto.conf").write_text(f"listener {broker} 127.0.0.1\nallow_anonymous true\n")

before = use_commands()
(job.parent / ".current-line").write_text(job.name)
with running("broker", "/usr/sbin/mosquitto", "-c", out / "mosquitto.conf"):
    until("the broker", lambda: listens(broker))
    with running("collect", *program, "collect", "--config", out / "office.toml", "--out", out / "office"):
        with running("service", *program, "service", "--jobs", job.parent, "--config", settings):
            until("the screen", lambda: listens(screen))
            use_screen(before)
if '"system"' in run("last-status.json", "status", "--json", "--job", job):
    sys.exit(f"A stage has failed: {(said / 'last-status.json').read_text()}")
