"""What a run says of its wiring, and getting a chip back that stays busy."""

from harness import KIB, Case, main, random_bytes

HIGH_LINES = ["A15", "A16", "A17", "A18", "A19"]


class Unproved(Case):
    def test_a_blank_chip_leaves_the_high_lines_unproved_until_they_are_read_back(self):
        sim = self.sim("SST39VF1601")
        result = self.json(*sim, "blank-check", "--length", "4K")
        self.assertEqual((result["unproved_lines"], result["warnings"]), (HIGH_LINES, []))
        self.assertIn(b"not proved: A15-A19; ",
                      self.norprog(*sim, "blank-check", "--length", "4K").stderr)
        self.assertEqual(self.json(*sim, "probe")["unproved_lines"], HIGH_LINES)
        self.assertNotIn(b"not proved", self.norprog(*sim, "probe").stderr)
        self.json(*sim, "sim", "set", "address-readback=yes")
        self.assertEqual(self.json(*sim, "selftest")["unproved_lines"], [])
        self.assertNotIn(b"not proved", self.norprog(*sim, "blank-check", "--length", "4K").stderr)

    def test_contents_prove_only_the_lines_that_they_depend_on(self):
        sim = self.sim("SST39VF1601", holding=random_bytes(64 * KIB))
        read = (*sim, "read", "dump.bin", "--length", "4K")
        self.assertEqual(self.json(*read)["unproved_lines"], [])
        self.json(*sim, "sim", "set", "stuck=A19:0")
        result = self.json(*read)
        self.assertEqual(result["unproved_lines"], ["A19"])
        self.assertIn("A19 may be at fault", " ".join(result["warnings"]))

    def test_a_serial_chip_has_none(self):
        self.assertEqual(self.json(*self.sim("SST26VF016B"), "probe")["unproved_lines"], [])


class FaultyLine(Case):
    def test_raw_goes_over_it_unless_the_chain_cannot_be_undone(self):
        sim = self.sim("SST39VF1601")
        self.json(*sim, "sim", "set", "stuck=DQ15:0")
        self.assertEqual(self.json(*sim, "raw", "r:0")["replies"][0]["data"], "7fff")
        result = self.json(*sim, "raw", "5555=aa", "2aaa=55", "5555=a5", "10=8000", "--permanent",
                           fails="operation", reason="line-fault")
        self.assertEqual(result["bench"]["one_way_commands"], 0)

    def test_it_ends_a_production_loop(self):
        sim = self.sim("SST39VF200A")
        self.json(*sim, "sim", "set", "stuck=DQ15:0", "operator=3")
        done = self.norprog(*sim, "run", self.file("a.job", "blank-check\n"), "--loop", code=7)
        self.assertIn(b"DQ15 is stuck low", done.stdout + done.stderr)


class Busy(Case):
    def hung(self, chip, *options, traits=()):
        sim = self.sim(chip, *options, holding=b"old", traits=traits)
        self.json(*sim, "sim", "set", "busy=stuck")
        result = self.json(*sim, "erase", "--length", "64K", fails="operation", reason="chip-busy")
        return sim, result["error"]["advice"]

    def check_aborts(self, *words, traits=()):
        sim, advice = self.hung(*words, traits=traits)
        self.assertIn("reset --force", advice)
        self.assertEqual(self.json(*sim, "-n", "reset", "--force")["bench"]["resets"], 0)
        result = self.json(*sim, "reset", "--force")
        self.assertTrue(result["aborted_write"] and result["chip_changed"])
        self.assertIn("undefined", " ".join(result["warnings"]))
        self.json(*sim, "probe")

    def test_force_aborts_a_hung_write_in_spi(self):
        self.check_aborts("SST26VF016B")

    def test_force_aborts_a_hung_write_in_sqi(self):
        self.check_aborts("SST26VF016B", "-a", "ft4222h")

    def test_force_aborts_a_hung_write_by_the_reset_pin(self):
        self.check_aborts("SST39VF1601", "-b", "mcp23s17")

    def test_force_aborts_a_hung_write_of_an_intel_part(self):
        self.check_aborts("generic-intel", traits=("size=256K", "blocks=4x64K"))

    def test_a_part_with_no_reset_pin_must_be_switched_off(self):
        sim, advice = self.hung("SST39VF200A")
        self.assertNotIn("--force", advice)
        result = self.json(*sim, "reset", "--force", fails="operation", reason="chip-busy")
        self.assertIn("off and on", result["error"]["advice"])

    def test_force_lets_a_healthy_write_end(self):
        sim = self.sim("SST39VF1601", holding=b"old")
        self.json(*sim, "raw", "5555=aa", "2aaa=55", "5555=80", "5555=aa", "2aaa=55", "5555=10")
        result = self.json(*sim, "reset", "--force")
        self.assertEqual((result["aborted_write"], result["warnings"]), (False, []))
        self.assertEqual(result["bench"]["resets"], 1)

    def test_a_half_loaded_buffer_is_recovered_on_noisy_wires(self):
        # The self-test opens the chip at the usual clock, whatever its check of the board saw.
        for seed, command in enumerate(("probe", "selftest") * 2, 1):
            sim = self.sim("SST38VF6403B", "-b", "mcp23s17", name=f"{seed}.sim",
                           traits=(f"seed={seed}",))
            self.json(*sim, "raw", "555=aa", "2aa=55", "2000=25", "2000=f", "2000=1234")
            self.json(*sim, "sim", "set", "bit-errors-above=1M")
            self.assertEqual(self.json(*sim, command)["bench"]["programs"], 0)


if __name__ == "__main__":
    main()
