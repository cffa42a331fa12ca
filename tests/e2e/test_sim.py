"""The `sim` commands."""

import fcntl
import json
import signal

import harness
from harness import KIB, MIB, random_bytes


class SimCommands(harness.Case):
    def status(self, sim):
        return self.json(*sim, "sim", "status")

    def test_new_reports_its_recipe(self):
        result = self.json("--sim", "a.sim", "-c", "sst39vf1601", "-a", "ft4222h", "sim", "new",
                           "seed=0x2a")
        self.assertEqual(result["recipe"], {
            "chip": "SST39VF1601", "size": 2 * MIB, "adapter": "ft4222h", "board": "mcp23s17",
            "traits": None, "table_size": 0, "seed": "000000000000002a"})
        self.assertEqual(self.status(("--sim", "a.sim"))["recipe"], result["recipe"])

    def test_the_seed_decides_the_whole_simulator(self):
        for name, traits in ("a", ["seed=5"]), ("b", ["seed=5"]), ("c", []), ("d", []):
            self.json("--sim", name, "-c", "SST26WF016B", "sim", "new", *traits)
        self.assertEqual(self.contents("a"), self.contents("b"))
        self.assertNotEqual(self.contents("c"), self.contents("d"))

    def test_a_generic_chip_takes_traits_and_a_table(self):
        self.json(*self.sim("generic-spi", traits=["size=1M"]), "sfdp", "--raw", "table.bin")
        sim = self.sim("generic-spi", "--from", "table.bin", name="b.sim",
                       traits=["size=1M", "id=c22014"])
        recipe = self.status(sim)["recipe"]
        self.assertEqual((recipe["size"], recipe["traits"], recipe["table_size"]),
                         (MIB, "size=1M,id=c22014", len(self.contents("table.bin"))))

    def test_a_refused_simulator_leaves_no_file(self):
        generic = ("-c", "generic-spi")
        for kind, *words in [
            ("usage",), ("usage", "-c", "SST26WF016B", "-b", "shift"),
            ("usage", *generic, "colour=red"), ("usage", *generic, "seed=x"),
            ("usage", *generic, "seed=0"), ("usage", *generic, "size=" + "1" * 2000),
            ("usage", *generic, "-a", "ft232h:serial=" + "x" * 100),
            ("file", *generic, "--from", "absent.bin"),
            ("file", *generic, "--from", self.file("empty.bin", b"")),
        ]:
            with self.subTest(words=words):
                self.json("--sim", "a.sim", "sim", "new", *words, fails=kind)
                self.assertFalse((self.folder / "a.sim").exists())

    def test_firmware_is_never_taken_for_a_simulator(self):
        firmware = random_bytes(KIB)
        self.file("fw.bin", firmware)
        for command in "new", "status", "swap":
            self.json("--sim", "fw.bin", "-c", "SST26WF016B", "sim", command, fails="file")
        self.assertEqual(self.contents("fw.bin"), firmware)

    def test_every_command_needs_a_simulator(self):
        for words in ["new"], ["status"], ["set", "wp=low"], ["power-cycle"], ["swap"], \
                ["load", "x"], ["dump", "x"]:
            self.assertIn("--sim", self.json("sim", *words, fails="usage")["error"]["advice"])

    def test_a_simulator_in_use_is_refused(self):
        sim = self.sim()
        with open(self.folder / sim[1], "rb") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            self.json(*sim, "sim", "status", fails="adapter")

    def test_set_is_all_or_nothing(self):
        sim = self.sim()
        self.json(*sim, "sim", "set", "timing=max", "stuck=SIO2:0")
        self.json(*sim, "sim", "set", "wp=low", "stuck=A1:0", fails="usage")
        settings = self.status(sim)["settings"]
        self.assertEqual((settings["timing"], settings["stuck"], settings["wp"]),
                         ("max", "SIO2:0", "free"))
        text = self.norprog(*sim, "sim", "status").stdout.decode()
        self.assertRegex(text, r"\n\* timing +max ")
        self.assertRegex(text, r"\n  wp +free ")

    def test_load_and_dump_bypass_the_locks(self):
        first, second = random_bytes(2 * MIB), random_bytes(5, seed=2)
        sim = self.sim(holding=first)
        self.norprog(*sim, "sim", "load", "-", stdin=second)
        self.json(*sim, "sim", "load", self.file("big.bin", first + b"!"), fails="file")
        self.json(*sim, "sim", "dump", sim[1], fails="usage")
        self.assertSameBytes(self.norprog(*sim, "sim", "dump", "-").stdout, second + first[5:])

    def test_swap_brings_a_blank_chip_and_a_power_cycle_does_not(self):
        sim = self.sim(holding=b"data")
        self.json(*sim, "sim", "power-cycle")
        self.assertEqual(self.array(sim)[:5], b"data\xff")
        self.json(*sim, "sim", "swap")
        self.assertEqual(self.array(sim)[:4], b"\xff" * 4)

    def test_a_power_cycle_clears_the_write_enable_latch(self):
        sim = self.sim()
        self.json(*sim, "raw", "06")
        enabled = self.norprog(*sim, "raw", "05,r1").stdout
        self.json(*sim, "sim", "power-cycle")
        self.assertIn(b"02", enabled)
        self.assertEqual(self.norprog(*sim, "raw", "05,r1").stdout, enabled.replace(b"02", b"00"))

    def test_a_dry_run_changes_nothing(self):
        sim = self.sim(holding=b"data")
        before = self.contents(sim[1])
        for words in ["set", "wp=low"], ["power-cycle"], ["swap"], ["load", self.file("x", "x")], \
                ["dump", "out.bin"]:
            self.json(*sim, "-n", "sim", *words)
        self.json("--sim", "out.bin", "-c", "SST26WF016B", "-n", "sim", "new")
        self.assertEqual(self.contents(sim[1]), before)
        self.assertFalse((self.folder / "out.bin").exists())

    def test_status_tells_of_the_last_run(self):
        sim = self.sim()
        result = json.loads(self.norprog(*sim, "--json", "probe").stdout)
        last_run = self.status(sim)["last_run"]
        self.assertEqual(last_run["usb_transfers"], result["bench"]["usb_transfers"])
        self.assertAlmostEqual(last_run["bench_seconds"], result["bench_seconds"])
        self.file("old.sim", (harness.FIXTURES / "bench-v1.sim").read_bytes())
        last_run = self.status(("--sim", "old.sim"))["last_run"]
        self.assertEqual(last_run["violations"], 1)
        self.assertIn("no MPSSE opcode", last_run["first_violations"][0])

    def test_one_shot_faults_strike_the_next_run_only(self):
        sim = self.sim()
        for fault, code in ("unplug-at", 4), ("power-cut-at", 4), ("kill-at", -signal.SIGKILL), \
                ("interrupt-at", 128 + signal.SIGINT):
            with self.subTest(fault):
                self.json(*sim, "sim", "set", fault + "=5")
                self.assertEqual(self.status(sim)["settings"][fault], "5")
                self.norprog(*sim, "probe", code=code)
                self.json(*sim, "probe")


if __name__ == "__main__":
    harness.main()
