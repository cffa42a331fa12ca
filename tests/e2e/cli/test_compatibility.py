"""What scripts rely on in each release must still hold: exit codes, JSON fields, options, keys.

tests/fixtures/release-*.json hold command lines and what that release answered; they are replayed
here. A later release may add to an answer, but may neither drop nor retype any of it.

`test_compatibility.py --record FILE` runs SCENARIOS on the build in NORPROG_BUILD and writes such a
fixture. In it, a step names shapes, and a shape maps the paths under one top-level field to what
was found there: types, "=VALUE" for an enumerated value, and "absent" if only some of a list's
elements have the field.
"""

import collections
import json
import shlex
import sys

import harness
import standin

# Fields whose values scripts compare, by the end of their path. All other text is for people.
ENUMERATED = tuple("." + name for name in """
    ok command subcommand dry_run chip_changed kind io bus board type format result by[] mode
    erase chip chip.name chip.id chips[].name checks[].name lines[] recipe.adapter usb_id permanent
    settings.timing settings.wp settings.socket settings.access settings.busy settings.quad-wired
    """.split())
# Lists of text for people, which may as well become empty.
PROSE = (".warnings", ".unproved", ".first_violations")
TYPES = {type(None): "null", bool: "boolean", int: "integer", float: "real", str: "string",
         list: "list", dict: "object"}

FILES = {
    "a.bin": harness.random_bytes(64),
    "b.bin": harness.random_bytes(64, seed=2),
    "cut.hex": ":0400000001020304F2\n",
    "layout": "00000000:0000003f head\n",
    "key": "c0de5eedfaceb0ba\n",
    "wrong": "c0de5eedfaceb0bb\n",
    "counter": "1000\n",
    "values.csv": "mac\n" + "".join(f"02:00:00:00:00:{row:02X}\n" for row in range(20)),
    "unit.job": "probe\nwrite a.bin --stamp 0x100=u32le --stamp 0x110=hex6:mac\nverify a.bin\n"
                "checksum --length 64\nprotect status\nsecid show\n",
    "bad.job": "verify b.bin\n",
}

# A step is an exit code and a command line, which gets --json. "@NAME" is short for --sim NAME,
# "+NAME" plugs that simulator in through the stand-in for libusb, and ">FILE" looks at a log too.
EVERY_CHIP = """
    0 @s probe
    0 @s write a.bin --dry-run
    0 @s write a.bin
    0 @s write b.bin@16
    1 @s verify a.bin
    0 @s read out.bin --length 64
    0 @s protect status
"""
JOB = "run unit.job --counter counter --values values.csv"
SCENARIOS = {
    "no chip": """
        0 --version
        0 --help
        0 help write
        0 protect --help
        0 chips
        0 chips SST38
        0 image a.bin
        0 image a.bin@16 --fill 0xff --swap --base 0x1000 --output a.hex
        0 image a.hex --format ihex -o a.srec --dry-run
        0 image cut.hex --allow-truncated
        3 image layout --format ihex
        3 image absent.bin
        2 no-such-command
        2 image --no-such-option
        2 protect
    """,
    "SST26 on an FT232H": "0 @s -c SST26WF040B -a ft232h:vio=1.8 sim new seed=1" + EVERY_CHIP + """
        0 @s verify b.bin --offset 16
        0 @s read out.hex --layout layout --region head --verify --io dual --clock 10M
        0 @s read out.bin --length 64 -n
        0 @s checksum --length 64 -q --trace pins.vcd
        1 @s blank-check --length 64
        0 @s erase --length 20 -n
        0 @s erase --length 20 -v --rescue none
        0 @s blank-check --length 20
        0 @s erase --all -n
        0 @s write a.bin --erase-all -n
        0 @s sfdp --raw table
        0 sfdp --from table
        0 @t -c generic-spi sim new size=512K seed=1 --from table
        0 @s selftest
        0 @s raw 9f,r3 wait:1ms
        0 @s raw 9f,r3 -n
        6 @s raw 06 85
        0 @s sleep -n
        0 @s sleep
        0 @s reset -n
        0 @s reset
        2 @s cfi
        2 @s erase
        2 @s read out.bin --offset 1M
        3 @s write absent.bin
        3 @s write a.bin --sha256 """ + "0" * 64 + """
        5 @s probe -c SST26VF016B
    """,
    "SST26 on an FT4222H": "0 @s -c SST26WF040B -a ft4222h sim new seed=1" + EVERY_CHIP + """
        0 @s checksum --length 64 --io quad
        0 @s checksum --length 64 --io sqi
        0 @s selftest
        0 @s sim set mode=1 cs=1 revision=C
        0 @s sim status
    """,
    "SST26 protection": """
        0 @s -c SST26WF016B sim new seed=1
        0 @s protect unlock --all -n
        0 @s protect unlock --all
        0 @s protect lock --length 8K -n
        0 @s protect lock --length 8K --read
        0 @s protect wp-pin on
        0 @s protect wp-pin off
        6 @s protect rom --length 8K
        0 @s protect rom --length 8K -n
        0 @s protect rom --length 8K --permanent
        6 @s write a.bin
        0 @s protect freeze -n
        0 @s protect freeze
        6 @s protect unlock --all
        2 @s protect power-up locked --permanent
        0 @s secid show
        6 @s secid write a.bin
        0 @s secid write a.bin -n
        0 @s secid write a.bin --permanent
        0 @s secid read id.bin
        0 @s secid lock -n
        0 @s secid lock --permanent
        6 @s secid write b.bin@64 --permanent
    """,
    "SFDP part": "0 @s -c generic-spi sim new seed=1 size=128K id=ef4011 page=256 addressing=3 qe=4"
                 " erase=20:4K+d8:64K dummy=0b:8+3b:8+bb:4+6b:8+eb:6 status=00" + EVERY_CHIP + """
        0 @s sfdp
        0 @s selftest --destructive -n
        0 @s selftest --destructive
        2 @s secid show
        0 @t -c generic-spi sim new seed=1 size=128K id=123456 sfdp=none
        5 @t probe
    """,
    **{f"{chip} on {board}": f"0 @s -c {chip} -b {board} sim new seed=1" + """
        0 @s probe
        0 @s write a.bin -n
        0 @s write a.bin
        1 @s verify b.bin
        0 @s read out.bin --length 64
        0 @s secid show
    """ for chip in ("SST39VF1601", "SST38VF6401B") for board in ("shift", "mcp23s17")},
    "x16 commands": """
        0 @s -c SST39VF1601 sim new seed=1 secid=high
        0 @s sim load a.bin
        0 @s erase --length 20
        0 @s protect status
        0 @s cfi --raw table
        0 cfi --from table
        0 @s raw 5555=aa 2aaa=55 5555=90 r:0+2 0=f0 pins
        0 @s reset
        0 @s selftest
        2 @s sleep
        0 @s sim set short=DQ9:DQ10
        7 @s selftest
        0 @s sim set faults=off stuck=DQ11:0
        7 @s selftest
    """,
    "SST38 protection": """
        0 @s -c SST38VF6401B sim new seed=1
        0 @s cfi
        0 @s protect lock --nonvolatile --length 64K
        0 @s protect power-up locked --permanent
        0 @s protect mode pass-through -n
        0 @s protect password set --password-file key -n
        0 @s protect password set --password-file key --permanent
        0 @s protect password test --password-file key
        0 @s protect mode password --password-file key --permanent
        6 @s protect password submit --password-file wrong
        0 @s protect password submit --password-file key
        0 @t -c SST38VF6401B sim new seed=1
        0 @t protect mode pass-through --permanent
    """,
    "CFI parts": """
        0 @s -c generic-amd sim new seed=1 id=0001:2299 size=128K blocks=2x64K buffer=32 \
protected=1 bypass=no
        0 @s protect status
        0 @t -c generic-intel sim new seed=1 id=0089:2299 size=256K blocks=2x128K buffer=32 \
protected=1 locking=nonvolatile command-set=1
        0 @t cfi
    """,
    "simulator": """
        0 @s -c SST26VF020A sim new seed=1
        3 @s -c SST26VF020A sim new seed=1
        0 @s sim load a.bin
        0 @s sim dump cells.bin
        0 @s sim power-cycle
        0 @s sim swap
        0 @s sim set timing=max wp=low serial=FT1 port=1-2 quad-wired=no socket=empty busy=stuck \
access=busy worn=0:0:0 stuck=SIO0:0 short=SIO0:SIO1 swap=SIO2:SIO3 ready-wired=no \
bit-errors-above=1M usb-delay=1ms operator=1 unplug-at=9 power-cut-at=9 kill-at=9 slip-at=9 \
interrupt-at=9
        0 @s sim status
        2 @s sim set no-such-key=1
        4 @s probe
        0 @s sim set faults=off timing=off wp=off socket=empty
        5 @s probe
        0 @s sim set faults=off worn=0:0:0
        1 @s write a.bin --erase-all
        0 @s sim set faults=off bit-errors-above=1M
        7 @s checksum --length 4K --verify --clock 30M
        0 @s sim set faults=off busy=stuck
        7 @s write b.bin@8K
    """,
    # The cuts fall early, and a stuck chip stops the write halfway: no exact count matters.
    "interrupted write": """
        0 @s -c SST26VF020A sim new seed=1
        0 @s sim load a.bin
        0 @s sim set interrupt-at=12
        130 @s write b.bin@16
        0 @s write b.bin@16
        0 @s sim load a.bin
        0 @s sim set unplug-at=12
        4 @s write b.bin@16
        0 @s write b.bin@16
        0 @s sim load a.bin
        0 @s sim set busy=stuck
        7 @s write b.bin@16
        0 @s sim set faults=off
        0 @s sim power-cycle
        0 @s write b.bin@16
        0 @s verify b.bin@16
    """,
    "production": f"""
        0 @s -c SST26VF020A sim new seed=1
        0 @t -c SST26VF020A sim new seed=2
        0 @s {JOB} --dry-run
        0 @s {JOB} --log units.jsonl >units.jsonl
        0 @s @t {JOB} --log units.csv >units.csv
        0 @s {JOB} --count 2
        0 @t sim set operator=1
        0 @t {JOB} --loop
        1 @s run bad.job --log failed.jsonl >failed.jsonl
        3 @s run absent.job
    """,
    "plugged in": f"""
        0 @s -c SST26VF020A -a ft232h:serial=FT1,port=1-2 sim new seed=1
        0 @t -c SST26VF020A -a ft4222h:port=1-3 sim new seed=2
        0 +s +t adapters
        4 +s +t probe
        0 +s +t probe --adapter ft232h:serial=FT1 --board spi --chip SST26VF020A --quiet
        0 +s +t {JOB} --all-adapters --verbose
    """,
}


def describe(values, path, found):
    """Adds what the values at one path, and all below them, are like."""
    found[path] = {TYPES[type(value)] for value in values}
    if path.endswith(ENUMERATED):
        found[path] |= {"=" + json.dumps(value).strip('"') for value in values
                        if isinstance(value, (str, bool))}
    elements = [element for value in values if isinstance(value, list) for element in value]
    if elements and not path.endswith(PROSE):
        describe(elements, path + "[]", found)
    objects = [value for value in values if isinstance(value, dict)]
    for key in dict.fromkeys(key for each in objects for key in each):
        describe([each[key] for each in objects if key in each], f"{path}.{key}", found)
        if not all(key in each for each in objects):
            found[f"{path}.{key}"].add("absent")
    return found


def breaches(shape, found):
    """How what was found falls short of a recorded shape."""
    for path, text in shape.items():
        was, now = set(text.split("|")), found.get(path, {"absent"})
        new = {each for each in now - was if not each.startswith("=")}
        if was - {"absent"} - now or new:
            yield f"{path} was {text}, and is {'|'.join(sorted(now))}"


class Case(standin.Case):
    def setUp(self):
        super().setUp()
        for name, contents in FILES.items():
            self.file(name, contents)

    def step(self, line):
        """Runs it; returns the exit code, what is at each path, and the heading of a CSV log."""
        words, plugged, log, heading = [], [], "", None
        for word in shlex.split(line):
            if word[0] == "+":
                plugged.append((word[1:],))
            elif word[0] == ">":
                log = word[1:]
            else:
                words += ["--sim", word[1:]] if word[0] == "@" else [word]
        if plugged and not standin.LIBRARY.exists():
            self.skipTest("this build has no stand-in for libusb")
        done = self.norprog("--json", *words, code=None,
                            env=self.plugged(*plugged) if plugged else None)
        found = describe([json.loads(done.stdout)], "", {})
        del found[""]
        if log.endswith(".csv"):
            heading = self.contents(log).decode().splitlines()[0].split(",")
        elif log:
            describe([json.loads(each) for each in self.contents(log).splitlines()], "log", found)
        return done.returncode, found, heading

    def interface(self):
        """From the help: each spelling of an option, and what each command takes."""
        listed = self.json("--help")
        options = {}
        for option in listed["options"]:
            for spelling in ("--" + option["name"], option["letter"] and "-" + option["letter"]):
                if spelling:
                    options[spelling] = f"{option['name']} {'VALUE' * bool(option['value'])}" \
                                        f"{' general' * option['general']}".split()
        return ({spelling: " ".join(words) for spelling, words in options.items()},
                {command["name"]: " ".join(command["options"] + ["(in-jobs)"] * command["in_jobs"])
                 for command in listed["commands"]})


# Where a later build rightly gives another of a field's documented values: command line and field.
CORRECTED = {
    ("@s protect freeze -n", ".blocks[].by[]"),  # A dry run no longer tries which are permanent.
    ("@s write b.bin@16", ".plan[].erase"),  # An interrupted erase is done again.
}


class Releases(Case):
    def releases(self):
        paths = sorted(harness.FIXTURES.glob("release-*.json"))
        self.assertTrue(paths)
        return [json.loads(path.read_text()) for path in paths]

    def test_exit_codes_and_fields_are_kept(self):
        for release in self.releases():
            for name, steps in release["scenarios"].items():
                with self.subTest(release=release["version"], scenario=name):
                    self.setUp()
                    for step in steps:
                        self.replay(step, release["shapes"])

    def replay(self, step, shapes):
        code, found, heading = self.step(step["run"])
        self.assertEqual(code, step["exit"], step["run"])
        wrong = [text for name in step["shapes"].split() for text in breaches(shapes[name], found)
                 if (step["run"], text.split()[0]) not in CORRECTED]
        self.assertFalse(wrong, step["run"])
        if "csv" in step:  # New columns may only follow the old ones.
            self.assertEqual(heading[:len(step["csv"])], step["csv"])

    def test_commands_and_options_are_kept(self):
        options, commands = self.interface()
        for release in self.releases():
            for name, taken in release["commands"].items():
                self.assertIn(name, commands)
                self.assertLessEqual(set(taken.split()), set(commands[name].split()), name)
            for spelling, kind in release["options"].items():
                with self.subTest(spelling):
                    self.assertLessEqual(set(kind.split()), set(options[spelling].split()))
                    self.assertEqual("VALUE" in kind, "VALUE" in options[spelling])
                    self.norprog(spelling, *["1"] * ("VALUE" in kind), "--help")

    def test_an_addition_passes_and_a_loss_does_not(self):
        shape = {".kind": "=file|string", ".plan": "list", ".plan[].size": "integer"}
        old = {"kind": "file", "plan": [{"size": 1}]}
        for change, passes in (({}, True), ({"new": 1, "plan": [{"size": 1, "new": 1}]}, True),
                               ({"kind": "usage"}, False), ({"plan": []}, False),
                               ({"plan": [{"size": 1}, {}]}, False),
                               ({"plan": [{"size": 1}, {"size": "1"}]}, False)):
            found = describe([{**old, **change}], "", {})
            self.assertEqual(not list(breaches(shape, found)), passes, change)


def record():
    """The fixture of the build under test."""
    case, shapes, scenarios, keys = Case(), {}, {}, collections.defaultdict(set)

    def name_of(field, shape):
        known = [name for name in shapes if name.split("#")[0] == field]
        name = next((name for name in known if shapes[name] == shape), f"{field}#{len(known) + 1}")
        shapes[name] = shape
        return name

    for scenario, text in SCENARIOS.items():
        case.setUp()
        scenarios[scenario] = []
        for expected, line in (each.split(None, 1)
                               for each in text.splitlines() if each.strip()):
            code, found, heading = case.step(line)
            if code != int(expected):
                sys.exit(f"{scenario}: `{line}` exits with {code}, not {expected}")
            fields = collections.defaultdict(dict)
            for path, kinds in found.items():
                field = path.lstrip(".").split(".")[0].removesuffix("[]")
                fields[field][path] = "|".join(sorted(kinds))
            names = " ".join(name_of(field, shape) for field, shape in fields.items())
            scenarios[scenario].append({"run": line, "exit": code, "shapes": names,
                                        **({"csv": heading} if heading else {})})
            for command in ("sim new", "sim set"):
                if code == 0:
                    keys[command] |= {word.split("=")[0] for word in
                                      line.partition(command)[2].split() if "=" in word}
    options, commands = case.interface()
    version = case.json("--version")["version"]
    case.doCleanups()
    # The keys are a summary for the reader: the steps that give them are what checks them.
    return {"version": version, "options": options, "commands": commands,
            "keys": {command: " ".join(sorted(names)) for command, names in keys.items()},
            "scenarios": scenarios, "shapes": dict(sorted(shapes.items()))}


def layout(value, depth=0):
    """JSON with a line for each step, and for each path of a shape that has several."""
    if not isinstance(value, (dict, list)) or len(value) < 2 or depth > 2:
        return json.dumps(value)
    if isinstance(value, dict):
        ends, lines = "{}", [f"{json.dumps(key)}: {layout(each, depth + 1)}"
                             for key, each in value.items()]
    else:
        ends, lines = "[]", [layout(each, depth + 1) for each in value]
    indent = "\n" + " " * depth
    return f"{ends[0]}{indent} " + f",{indent} ".join(lines) + f"{indent}{ends[1]}"


if __name__ == "__main__":
    if len(sys.argv) == 3 and sys.argv[1] == "--record":
        fixture = layout(record())
        with open(sys.argv[2], "w", encoding="ascii") as file:
            print(fixture, file=file)
    else:
        harness.main()
