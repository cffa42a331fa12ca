"""Whatever a run changes for a moment is put back by the next, wherever it was interrupted."""

import json
import os
import shutil

from harness import KIB, Case, main, random_bytes

SIM = ("--sim", "chip.sim")
# Each case takes a few runs for each transfer, so by default a share of them is tried.
STRIDE = 1 if os.environ.get("NORPROG_THOROUGH") == "1" else 4


class Interrupted(Case):
    def run_on_chip(self, *words, **more):
        return self.json(*SIM, *words, **more)

    def raw(self, *steps):
        """What the chip answers, with nothing recovered or restored first."""
        return [reply["data"] for reply in self.run_on_chip("raw", *steps)["replies"]]

    def interruptions(self, *words, last=60, stride=STRIDE, fault="unplug-at"):
        """Yields after each run of a command that is interrupted at one of its last transfers."""
        start = self.contents("chip.sim")
        done = self.norprog("--json", *SIM, *words, code=None)
        transfers = json.loads(done.stdout)["bench"]["usb_transfers"]
        for at in range(transfers, max(transfers - last, 0), -stride):
            self.file("chip.sim", start)
            shutil.rmtree(self.state, ignore_errors=True)
            self.run_on_chip("sim", "set", f"{fault}={at}")
            self.norprog(*SIM, *words, code=None)
            yield at

    def left_files(self):
        return [path.name for path in self.state.glob("*")]

    def assertComesBack(self, words, registers, by=("probe",), **more):
        """`registers` must have been seen changed, and be as found after the command `by`."""
        found = self.raw(*registers)
        seen = 0
        for at in self.interruptions(*words, **more):
            seen += bool(self.left_files())
            self.run_on_chip(*by)
            self.assertEqual((self.raw(*registers), self.left_files()), (found, []), at)
        self.assertTrue(seen)


class Settings(Interrupted):
    def test_ioc_is_cleared_by_any_command(self):
        self.sim("SST26VF016B", "-a", "ft4222h")
        self.run_on_chip("protect", "wp-pin", "on")
        read = ("read", "out", "--length", "4K", "--io", "quad")
        for by in (read, ("probe", "--dry-run")):
            self.assertComesBack(read, ("35,r1",), by, stride=3 * STRIDE)

    def test_the_trial_value_of_the_bpr_is_undone(self):
        self.sim("SST26VF016B", "-a", "ft4222h")
        self.run_on_chip("protect", "rom", "--offset", "64K", "--length", "64K", "--permanent")
        self.assertComesBack(("protect", "status", "--clock", "200k"), ("72,r6",), stride=2)

    def test_a_dry_run_writes_no_trial_value_and_says_what_it_cannot_tell(self):
        self.sim("SST26VF016B")
        self.run_on_chip("protect", "rom", "--offset", "64K", "--length", "64K", "--permanent")
        write = ("write", self.file("x", b"x"), "--offset", "64K")
        shutil.rmtree(self.state)
        for words in (write, ("protect", "status"), ("protect", "unlock", "--all")):
            self.assertIn("a dry run cannot tell", str(self.run_on_chip(*words, "-n")["warnings"]))
        # A trial is recorded first, and that makes the folder.
        self.assertFalse(self.state.exists())
        self.run_on_chip("protect", "status")
        self.assertTrue(self.state.exists())
        self.run_on_chip(*write, fails="protected")

    def test_read_locks_are_set_again_by_a_read_and_by_a_dry_run(self):
        self.sim("SST26VF016B")
        self.run_on_chip("protect", "lock", "--read", "--offset", 0, "--length", "16K")
        for words in (("checksum", "--length", "8K"), ("write", self.file("x", b"x"), "-n")):
            self.assertComesBack(words, ("72,r6",), words, last=40)

    def test_quad_enable_of_a_chip_with_no_factory_id(self):
        self.sim("generic-spi", "-a", "ft4222h", holding=random_bytes(256 * KIB),
                 traits=("size=256K",))
        self.assertComesBack(("checksum", "--length", "4K"), ("05,r1", "35,r1"),
                             ("probe", "--io", "single"), stride=3 * STRIDE)

    def test_a_stored_quad_enable_is_cleared_only_for_the_same_mode(self):
        self.sim("generic-spi", "-a", "ft4222h", holding=random_bytes(256 * KIB),
                 traits=("size=256K", "qe=2"))
        found = self.raw("05,r1")
        for _ in self.interruptions("checksum", "--length", "64K", "--io", "quad", last=200):
            result = self.run_on_chip("probe")
            if self.raw("05,r1") != found:
                break
        self.assertNotEqual(self.raw("05,r1"), found)
        self.assertIn("`norprog --io quad probe` clears it", str(result["warnings"]))
        self.run_on_chip("--io", "quad", "probe")
        self.assertEqual((self.raw("05,r1"), self.left_files()), (found, []))

    def test_a_damaged_undo_file_is_named_and_stops_nothing(self):
        self.sim("SST26WF040B", traits=("seed=1",))
        name = self.file(self.state / "bf2654-c15c0289ec2d0a91.trial.undo", "{")
        self.assertIn(f"{name} is damaged", str(self.run_on_chip("probe")["warnings"]))


class PendingLocks(Interrupted):
    BOTH = ("--offset", 0, "--length", "128K")

    def locked(self, *options):
        blocks = self.run_on_chip("protect", "status", *options)["blocks"]
        return [block["offset"] for block in blocks if block["write_locked"]]

    def lose_nvpb(self):
        """Leaves block 0 open, though only block 1 was to be unlocked."""
        self.sim("SST38VF6401B", holding=b"data")
        self.run_on_chip("protect", "lock", "--nonvolatile", *self.BOTH)
        for _ in self.interruptions("protect", "unlock", "--nonvolatile", "--offset", "64K",
                                    "--length", "64K", last=120, stride=3):
            if not self.locked("--dry-run"):
                return
        self.fail("no interruption fell between the erase and the programs")

    def test_it_stops_a_write(self):
        self.lose_nvpb()
        self.run_on_chip("erase", *self.BOTH, fails="protected", reason="locked")
        self.assertEqual((self.array(SIM)[:4], self.locked("--dry-run")), (b"data", [0]))

    def test_one_that_cannot_be_set_still_counts_and_is_kept(self):
        self.lose_nvpb()
        # The global lock, set behind norprog's back.
        self.raw("555=aa", "2aa=55", "555=50", "0=a0", "0=0", "wait:1ms", "0=90", "0=0")
        self.run_on_chip("erase", *self.BOTH, fails="protected")
        result = self.run_on_chip("write", self.file("x", b"x"), "--offset", "1M")
        self.assertIn("they still count", str(result["warnings"]))
        self.run_on_chip("protect", "lock", "--offset", "1M", "--length", "64K")
        self.assertEqual(self.array(SIM)[:4], b"data")
        self.run_on_chip("reset")
        self.assertEqual((self.locked(), self.left_files()), ([0], []))

    def test_a_chip_with_no_factory_id_gets_its_locks_back(self):
        self.sim("generic-intel", traits=("size=512K",))
        self.run_on_chip("protect", "lock", "--all")
        found = self.locked()
        words = ("protect", "unlock", "--offset", 0, "--length", "128K")
        if self.run_on_chip("protect", "status")["blocks"][0]["by"] == ["volatile"]:
            words = ("write", self.file("x", b"x"), "--offset", "256K")
        else:
            found = [offset for offset in found if offset >= 128 * KIB]
        seen = 0
        for at in self.interruptions(*words, last=100, stride=2 * STRIDE):
            seen += bool(self.left_files())
            self.run_on_chip(*words)
            self.assertEqual((self.locked(), self.left_files()), (found, []), at)
        self.assertTrue(seen)


class Erases(Interrupted):
    SECTOR = ("--offset", "64K", "--length", "4K")

    def erases(self, *words):
        counts = self.run_on_chip(*words)["bench"]
        return counts["sector_erases"] + counts["block_erases"] + counts["chip_erases"]

    def test_an_interrupted_erase_is_done_again_though_it_reads_blank(self):
        elsewhere = ("write", self.file("x", b"x"), "--offset", "128K")
        into_it = ("write", "x", "--offset", "64K")
        for chip, again in (("SST39VF1601", ("erase", *self.SECTOR)), ("SST39VF1601", elsewhere),
                            ("SST26VF016B", into_it), ("generic-amd", ("erase", *self.SECTOR))):
            (self.folder / "chip.sim").unlink(missing_ok=True)
            self.sim(chip, holding=b"\xff" * 64 * KIB + b"data")
            for _ in self.interruptions("erase", *self.SECTOR, last=90, stride=3, fault="kill-at"):
                blank = self.array(SIM)[64 * KIB] == 0xff
                if blank and any(name.endswith(".erases.undo") for name in self.left_files()):
                    break
            else:
                self.fail(f"{chip}: no kill fell after the erase")
            self.assertEqual((self.erases(*again), self.left_files()), (1, []), chip)
            self.assertEqual(self.erases(*again), 0)

    def test_force_erases_what_reads_blank_and_keeps_its_neighbours(self):
        for chip in ("SST39VF1601", "SST26VF016B"):
            (self.folder / "chip.sim").unlink(missing_ok=True)
            self.sim(chip, holding=b"data")
            words = ("erase", "--offset", 100, "--length", "4K")
            self.assertEqual((self.erases(*words), self.erases(*words, "--force", "-n")), (0, 0))
            self.assertEqual(self.run_on_chip(*words, "--force")["bytes_erased"], 8 * KIB)
            self.assertEqual(self.array(SIM).rstrip(b"\xff"), b"data")

    def test_erase_all_reaches_data_behind_a_line_that_cannot_be_proved(self):
        self.sim("SST39VF1601", "-b", "shift", holding=b"\xff" * 1024 * KIB + b"data")
        self.run_on_chip("sim", "set", "stuck=A19:0")
        self.assertEqual(self.run_on_chip("erase", "--all")["bench"]["chip_erases"], 1)
        self.assertEqual(self.array(SIM).strip(b"\xff"), b"")

    def test_a_worn_cell_does_not_block_the_rescue_of_its_neighbours(self):
        old = bytearray(random_bytes(8 * KIB))
        write = ("write", self.file("x", b"hello"), "--offset", 0x1100)
        for worn_before in (True, False):
            old[0x1800] = 0xfe if worn_before else 0xff
            (self.folder / "chip.sim").unlink(missing_ok=True)
            self.sim("SST39VF1601", holding=bytes(old))
            self.run_on_chip("sim", "set", "worn=0x1800:0:0" if worn_before else "worn=off",
                             "address-readback=yes")
            new = old[:0x1100] + b"hello" + old[0x1105:0x1800] + b"\xfe" + old[0x1801:]
            torn = 0
            for at in self.interruptions(*write, last=48):
                torn += self.array(SIM)[0x1ff0:0x2000] != old[0x1ff0:]
                self.run_on_chip("sim", "set", "worn=0x1800:0:0")
                self.norprog(*SIM, *write, code=None)
                self.assertEqual(self.array(SIM)[:8 * KIB], new, at)
            self.assertTrue(torn)


class SideEffects(Interrupted):
    def test_a_step_that_sets_the_global_lock_says_so(self):
        self.sim("SST38VF6401B")
        key = ("--password-file", self.file("key", "0123456789abcdef"))
        self.run_on_chip("protect", "password", "set", *key, "--permanent")
        for words in (("protect", "mode", "password", *key, "--permanent"), ("reset",),
                      ("secid", "lock", "--permanent"),
                      ("protect", "power-up", "locked", "--permanent")):
            warnings = str(self.run_on_chip(*words)["warnings"])
            self.assertTrue(self.run_on_chip("protect", "status")["frozen"], words)
            self.assertIn("has also set the global lock", warnings)
            self.run_on_chip("protect", "password", "submit", *key)


if __name__ == "__main__":
    main()
