"""What an interrupted run leaves behind, and which later runs put it back."""

import json
import resource
import shutil
import signal
import subprocess
import time

import harness
from harness import KIB, MIB, random_bytes

CHIP = "SST26WF040B"
SIZE = 512 * KIB
OLD = random_bytes(16 * KIB).ljust(SIZE, b"\xff")
PATCH = random_bytes(100, seed=2)
AT = 4 * KIB + 1001
SECTOR = slice(4 * KIB, 8 * KIB)
WRITE = ("write", "patch.bin", "--offset", AT)
ELSEWHERE = ("erase", "--offset", 12 * KIB, "--length", 3)


def patched(contents, offset, data):
    return contents[:offset] + data + contents[offset + len(data):]


def without_patch(contents):
    """The interrupted write's own range holds anything until that write is repeated."""
    return patched(contents, AT, bytes(len(PATCH)))


NEW = patched(OLD, AT, PATCH)
NEW_ELSEWHERE = patched(OLD, 12 * KIB, b"\xff" * 3)


class CutCase(harness.Case):
    recipe = (CHIP,)
    traits = ("seed=1",)
    target = ("--sim", "chip.sim")
    torn = {}

    def rescue_files(self):
        return sorted(self.state.glob("*.rescue"))

    def locks(self):
        return self.json(*self.target, "--dry-run", "protect", "status")["blocks"]

    def load(self, contents):
        self.json(*self.target, "sim", "load", self.file("cells.bin", contents))

    def build(self):
        self.sim(*self.recipe, holding=OLD, traits=self.traits)
        self.file("patch.bin", PATCH)

    def kill_write_while_torn(self):
        """Returns the simulator and the rescue file after a SIGKILL that cost the sector bytes."""
        self.build()
        whole = self.contents("chip.sim")
        transfers = self.json(*self.target, *WRITE)["bench"]["usb_transfers"]
        for sixteenths in range(10, 16):
            self.file("chip.sim", whole)
            shutil.rmtree(self.state)
            self.state.mkdir()
            self.json(*self.target, "sim", "set", f"kill-at={transfers * sixteenths // 16}")
            self.norprog(*self.target, *WRITE, code=-signal.SIGKILL)
            # The page in hand needs simulated time to finish.
            self.json(*self.target, "--dry-run", "probe")
            if without_patch(self.array(self.target)) != without_patch(OLD):
                file, = self.rescue_files()
                self.assertEqual(file.stat().st_mode & 0o777, 0o600)
                return self.contents("chip.sim"), file.name, file.read_bytes()
        self.fail("no kill tore the sector")

    def tear(self):
        """Leaves a torn chip on the simulator, and returns the path of its rescue file."""
        if self.recipe not in self.torn:
            self.torn[self.recipe] = self.kill_write_while_torn()
        sim, name, text = self.torn[self.recipe]
        self.file("chip.sim", sim)
        shutil.rmtree(self.state, ignore_errors=True)
        self.file("patch.bin", PATCH)
        self.file(self.state / name, text)
        return self.state / name

    def assertSaid(self, result, *parts):
        said = " ".join(result["warnings"]) + json.dumps(result.get("error"))
        for part in parts:
            self.assertIn(str(part), said)

    def assertRefused(self, *words, fails, saying, **more):
        before = self.array(self.target)
        result = self.json(*self.target, *words, fails=fails, **more)
        self.assertSaid(result, *saying)
        self.assertFalse(result["chip_changed"])
        self.assertSameBytes(self.array(self.target), before)


class WithFactoryId(CutCase):
    def test_repeating_the_write_restores_bytes_and_locks_and_removes_the_file(self):
        self.tear()
        self.assertFalse(self.locks()[0]["write_locked"])
        result = self.json(*self.target, *WRITE)
        self.assertEqual(result["bytes_rescued"], 4 * KIB - len(PATCH))
        self.assertSameBytes(self.array(self.target), NEW)
        self.assertTrue(all(block["write_locked"] for block in self.locks()))
        self.assertEqual(list(self.state.iterdir()), [])

    def test_a_write_or_erase_of_another_range_restores_them_too(self):
        blank = self.file("blank.bin", b"\xff" * 3)
        for words in (ELSEWHERE, ("write", blank, "--offset", 12 * KIB)):
            with self.subTest(words[0]):
                self.tear()
                self.json(*self.target, *words)
                self.assertSameBytes(without_patch(self.array(self.target)),
                                     without_patch(NEW_ELSEWHERE))
                self.assertEqual(self.rescue_files(), [])

    def test_the_new_image_wins_over_rescued_bytes(self):
        self.tear()
        self.json(*self.target, "write", self.file("more.bin", bytes(2000)), "--offset", 4 * KIB)
        self.assertSameBytes(self.array(self.target), patched(OLD, 4 * KIB, bytes(2000)))

    def test_a_dry_run_mentions_the_file_and_changes_nothing(self):
        file = self.tear()
        cells, made = self.array(self.target), file.stat()
        self.assertSaid(self.json(*self.target, "--dry-run", "probe"), file)
        self.assertTrue(self.json(*self.target, "--dry-run", *ELSEWHERE)["bytes_rescued"])
        self.assertSameBytes(self.array(self.target), cells)
        self.assertEqual(file.stat().st_mtime_ns, made.st_mtime_ns)
        self.assertFalse(self.locks()[0]["write_locked"])

    def test_other_commands_set_the_locks_and_leave_the_bytes_to_a_write(self):
        for words in (("probe",), ("read", "out.bin", "--length", 16), ("protect", "status")):
            file = self.tear()
            cells = self.array(self.target)
            result = self.json(*self.target, *words)
            self.assertSaid(result, file)
            self.assertTrue(result["chip_changed"] and self.locks()[0]["write_locked"])
            self.assertSameBytes(self.array(self.target), cells)
        self.json(*self.target, *WRITE)
        self.assertSameBytes(self.array(self.target), NEW)

    def test_another_chip_never_gets_the_bytes(self):
        file = self.tear()
        self.json(*self.target, "sim", "swap")
        self.assertRefused(*WRITE, "--rescue", file, fails="chip", saying=["another chip"])
        self.assertNotIn("rescue", " ".join(self.json(*self.target, *WRITE)["warnings"]))
        self.assertSameBytes(self.array(self.target), patched(b"\xff" * SIZE, AT, PATCH))
        self.assertEqual(self.rescue_files(), [file])

    def test_newer_data_is_never_overwritten_and_the_old_can_still_be_had(self):
        self.tear()
        newer = random_bytes(8 * KIB, seed=3)
        self.load(newer)
        result = self.json(*self.target, *ELSEWHERE)
        self.assertSameBytes(self.array(self.target), patched(NEW_ELSEWHERE, 0, newer))
        self.assertEqual(self.rescue_files(), [])
        copy, = self.state.iterdir()
        self.assertSaid(result, "written since", copy)

        self.json(*self.target, "erase", "--offset", SECTOR.start, "--length", "4K")
        self.json(*self.target, *WRITE, "--rescue", copy)
        self.assertSameBytes(self.array(self.target)[SECTOR], NEW[SECTOR])

    def test_a_block_locked_since_is_refused_with_the_way_out(self):
        file = self.tear()
        self.json(*self.target, "protect", "unlock", "--offset", "8K", "--length", "8K")
        self.json(*self.target, "protect", "freeze")
        self.assertRefused(*ELSEWHERE, fails="protected", saying=[file, "--rescue"])
        self.json(*self.target, "sim", "power-cycle")
        self.json(*self.target, *WRITE)
        self.assertSameBytes(self.array(self.target), NEW)

    def test_a_damaged_file_stops_the_write_and_is_kept(self):
        file = self.tear()
        good = file.read_text()
        record = json.loads(good)
        digits = record["bytes"][0]["data"]
        damages = {
            "cut short": (good[:len(good) // 2], "damaged"),
            "empty": ("", "damaged"),
            "a digit": (good.replace(digits, digits[1] + digits[0] + digits[2:]), "checksum"),
            "an offset": (good.replace('"offset": 4096', '"offset": 4095'), "checksum"),
            "a lock": (good.replace('"read": false', '"read": true'), "checksum"),
            "newer": (json.dumps({**record, "version": 2}), "version 2"),
        }
        cells = self.array(self.target)
        for name, (text, cause) in damages.items():
            with self.subTest(name):
                file.write_text(text)
                self.assertSaid(self.json(*self.target, *WRITE, fails="file"), file, cause)
                self.assertEqual(file.read_text(), text)
        self.assertSameBytes(self.array(self.target), cells)

        result = self.json(*self.target, *WRITE, "--rescue", "none")
        aside, = self.state.iterdir()
        self.assertSaid(result, aside)
        self.assertEqual(aside.read_text(), text)
        self.assertSameBytes(self.array(self.target), patched(cells, AT, PATCH))

    def test_a_named_file_that_is_no_rescue_file_is_left_alone(self):
        self.tear()
        for name, cause in (("patch.bin", "patch.bin"), ("absent", "absent"), (".", "plain file")):
            self.assertSaid(self.json(*self.target, *WRITE, "--rescue", name, fails="file"), cause)
        self.assertEqual(self.contents("patch.bin"), PATCH)

    def test_a_file_of_version_1_goes_back_however_it_was_saved(self):
        text = (harness.FIXTURES / "rescue-v1.rescue").read_text()
        self.sim(CHIP, traits=self.traits)
        self.json(*self.target, "protect", "unlock", "--all")
        blank = self.contents("chip.sim")
        for saved in (text.encode(), text.replace("\n", "\r\n").encode("utf-16")):
            self.file("chip.sim", blank)
            self.file(self.state / "bf2654-c15c0289ec2d0a91.rescue", saved)
            self.json(*self.target, *ELSEWHERE)
            self.assertSameBytes(self.array(self.target)[SECTOR],
                                 b"MAC-ADDR" + b"\xff" * 4080 + b"CALIBRAT")
            self.assertEqual([block["write_locked"] for block in self.locks()[:2]], [True, False])


class NowhereToSave(CutCase):
    def assertStopsBeforeTheErase(self, cause, **more):
        self.sim(CHIP, holding=b"\x5a" * SIZE)
        self.file("patch.bin", PATCH)
        self.assertRefused("write", "patch.bin", "--offset", 8 * KIB - 50, fails="file",
                           saying=[cause, "XDG_STATE_HOME"], **more)
        self.assertTrue(all(block["write_locked"] for block in self.locks()))

    def test_a_full_disk(self):
        # The simulator's own file is smaller than this, and the rescue file larger.
        self.assertStopsBeforeTheErase("too large", preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_FSIZE, (12 * KIB, 12 * KIB)))
        self.assertEqual(list(self.state.iterdir()), [])

    def test_a_state_folder_that_cannot_be_made(self):
        self.file(self.state.parent, "a file is in the way, even for root")
        self.assertStopsBeforeTheErase("cannot save the rescue file")


class WithoutFactoryId(CutCase):
    recipe = ("generic-spi",)
    traits = ("size=512K",)

    def test_the_user_is_asked_and_names_the_file(self):
        file = self.tear()
        self.assertSaid(self.json(*self.target, "probe"), file)
        self.assertRefused(*WRITE, fails="protected", saying=[f"--rescue {file}", "--rescue none"])
        self.json(*self.target, *WRITE, "--rescue", file)
        self.assertSameBytes(self.array(self.target), NEW)
        self.assertEqual(self.rescue_files(), [])

    def test_another_chip_is_written_with_rescue_none_and_the_file_stays(self):
        file = self.tear()
        text = file.read_bytes()
        self.json(*self.target, "sim", "swap")
        self.assertRefused(*WRITE, fails="protected", saying=[file])
        self.json(*self.target, *WRITE, "--rescue", "none")
        self.assertSameBytes(self.array(self.target), patched(b"\xff" * SIZE, AT, PATCH))
        self.assertEqual((self.rescue_files(), file.read_bytes()), ([file], text))

    def test_nobody_is_asked_where_the_file_could_add_nothing(self):
        file = self.tear()
        self.assertSaid(self.json(*self.target, "erase", "--offset", "4K", "--length", "4K"), file)
        self.load(random_bytes(8 * KIB, seed=3))
        self.assertSaid(self.json(*self.target, *ELSEWHERE), file)
        self.assertEqual(self.rescue_files(), [file])


class Signals(CutCase):
    def assertStoppedCleanly(self, done, code, old, new, status):
        self.assertEqual(done.returncode, code, done.stderr)
        result = json.loads(done.stdout)
        self.assertEqual(result["error"]["kind"], "interrupted")
        self.assertEqual(result["bench"]["violations"], 0)
        self.assertTrue(result["unwritten"])
        for left in result["unwritten"]:
            new = patched(new, left["offset"], old[left["offset"]:][:left["size"]])
        self.assertSameBytes(self.array(self.target), new)
        self.assertEqual(self.json(*self.target, "protect", "status")["registers"], status)
        self.assertEqual(self.rescue_files(), [])
        return result

    def test_sigint_finishes_the_unit_and_says_what_is_left(self):
        old = random_bytes(SIZE)
        self.sim(CHIP, "-a", "ft4222h", holding=old)
        data = random_bytes(24 * KIB, seed=4)
        write = ("write", self.file("data.bin", data), "--offset", 1001, "--io", "sqi")
        status = self.json(*self.target, "protect", "status")["registers"]
        shutil.copy(self.folder / "chip.sim", self.folder / "trial.sim")
        transfers = self.json("--sim", "trial.sim", *write)["bench"]["usb_transfers"]

        self.json(*self.target, "sim", "set", f"interrupt-at={transfers // 2}")
        done = self.norprog("--json", *self.target, *write, code=None)
        # Only a chip in plain SPI mode answers this.
        self.assertIn(b"bf2654",
                      self.norprog(*self.target, "raw", "9f,r3").stdout.replace(b" ", b""))
        result = self.assertStoppedCleanly(done, 130, old, patched(old, 1001, data), status)
        self.assertTrue(result["chip_changed"])
        left, = result["unwritten"]
        self.assertSaid(result, f"still unwritten: 0x{left['offset']:06x}-0x006fff")

    def test_sigterm_does_the_same(self):
        old = b"\x5a" * (2 * MIB)
        self.sim("SST26WF016B", holding=old)
        data = random_bytes(MIB, seed=4)
        status = self.json(*self.target, "protect", "status")["registers"]
        # The FT232H's quad is bit-banged, so this write outlasts any delay of the signal.
        with subprocess.Popen([harness.NORPROG, "--json", *self.target, "--io", "quad", "write",
                               self.file("data.bin", data), "--offset", "1001"],
                              cwd=self.folder, env=self.env, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as run:
            while not self.rescue_files() and run.poll() is None:
                time.sleep(0.01)
            run.terminate()
            output = run.communicate()
        done = subprocess.CompletedProcess(run.args, run.returncode, *output)
        self.assertStoppedCleanly(done, 143, old, patched(old, 1001, data), status)


if __name__ == "__main__":
    harness.main()
