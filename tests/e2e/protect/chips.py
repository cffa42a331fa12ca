"""A chip on a simulator of its own, for the tests of this folder."""

import itertools

import harness

BLOCK = 64 * harness.KIB
SMALL_BLOCK = 8 * harness.KIB
UNLOCK = ("5555=aa", "2aaa=55")
LEAVE_MODE = ("0=90", "0=0")


def span(offset, length=BLOCK):
    return ("--offset", offset, "--length", length)


def command(opcode):
    """The three cycles that open an x16 command."""
    return (*UNLOCK, f"5555={opcode}")


def write_locks(result):
    """What holds each write-locked block, by its offset."""
    return {block["offset"]: block["by"] for block in result["blocks"] if block["write_locked"]}


def read_locks(result):
    return [block["offset"] for block in result["blocks"] if block["read_locked"]]


def said(result):
    return f"{result['error']['message']}\n{result['error']['advice']}"


def writes(result):
    """The programs and erases of the array that the simulator saw."""
    return sum(result["bench"][key]
               for key in ("programs", "sector_erases", "block_erases", "chip_erases"))


class Chip:
    """Calling it runs a command. Without consent, the simulator must see no one-way command."""

    def __init__(self, case, part, *options, traits=(), holding=None):
        self.case = case
        self.is_serial = part.startswith(("SST26", "generic-spi"))
        self.unused = itertools.count(0, 2)
        name = f"{len(list(case.folder.glob('*.sim')))}.sim"
        if traits or holding:
            self.sim = case.sim(part, *options, name=name, traits=traits, holding=holding)
        else:
            self.sim = ("--sim", name, "-c", part, *options)

    def __call__(self, *words, fails=None, **more):
        result = self.case.json(*self.sim, *words, fails=fails, **more)
        if "--permanent" not in words or "--dry-run" in words:
            self.case.assertEqual(result.get("bench", {}).get("one_way_commands", 0), 0, words)
        return result

    def refuses(self, kind, *words, saying=(), **more):
        """The command must fail, say all of `saying`, and have changed nothing."""
        result = self(*words, fails=kind, **more)
        for phrase in saying:
            self.case.assertIn(phrase, said(result))
        self.case.assertFalse(result["chip_changed"])
        if "bench" in result:
            self.case.assertEqual((writes(result), result["bench"]["one_way_commands"]), (0, 0))
        return result

    def follow_advice(self, result, **more):
        """Runs the last norprog command that an error's advice quotes."""
        quoted = result["error"]["advice"].split("`norprog ")[-1].split("`")[0]
        return self(*quoted.split(), **more)

    def text(self, *words):
        return self.case.norprog(*self.sim, *words).stdout.decode()

    def raw(self, *steps):
        return [reply["data"] for reply in self("raw", *steps)["replies"]]

    def programmable(self, *offsets):
        """Those of the blocks in which a raw program of a fresh word works."""
        fresh = next(self.unused)
        steps = []
        for at in (offset + fresh for offset in offsets):
            steps += (("06", f"02{at:06x}1234", "wait:5ms", "04", f"03{at:06x},r2")
                      if self.is_serial else
                      (*command("a0"), f"{at // 2:x}=1234", "wait:1ms", f"r:{at // 2:x}"))
        words = self.raw(*steps)
        self.case.assertLessEqual(set(words), {"1234", "ffff"})
        return [offset for offset, word in zip(offsets, words) if word == "1234"]
