"""An FTDI chip that is part of a board: other pins, a processor on the bus, buffers, other IDs."""

from harness import KIB, Case, main, random_bytes

CHIP = "SST26VF020A"


class Board(Case):
    def board(self, adapter, *words, chip=CHIP):
        """Returns the options for its simulator alone, and those with the -a that built it."""
        sim = self.sim(chip, "-a", adapter, *words, name=f"{self.sims_built}.sim")
        return sim, (*sim, "-a", adapter)

    def check_writes(self, options):
        data = random_bytes(KIB, seed=self.sims_built)
        self.json(*options, "write", self.file("new.bin", data))
        self.assertSameBytes(self.array(options[:2])[:KIB], data)

    def complaints(self, *words, **expected):
        return " ".join(self.json(*words, violations=True, **expected)["warnings"])


class Wiring(Board):
    def test_the_choice_that_builds_a_board_drives_it(self):
        for adapter in ("ice40", "ft232h:cs=AC7,reset=AD3,release=yes", "ft4232h:cs=AD5,reset=AD4",
                        "tigard:cs=BD4,reset=BD5", "ft2232h:vid=15ba,pid=002b,low=AD4,high=AC0+AC3",
                        "ft232h:cs=AC0,reset=AC1,low=AD6+AC2,high=AD4,release=yes"):
            with self.subTest(adapter):
                _, options = self.board(adapter)
                self.check_writes(options)
                self.json(*options, "selftest")

    def test_an_expander_board_can_have_another_select(self):
        _, options = self.board("cs=AC2,release=yes", "-b", "mcp23s17", chip="SST39VF200A")
        self.assertEqual(self.json(*options, "probe")["chip"]["name"], "SST39VF200A")

    def test_the_chip_is_out_of_reach_without_each_pin(self):
        sim, _ = self.board("cs=AD6,low=AD7+AC0,high=AC1")
        for adapter in ("low=AD7+AC0,high=AC1", "cs=AD6,low=AD7,high=AC1", "cs=AD6,low=AD7+AC0",
                        "cs=AD6,low=AD7+AC0+AC1"):
            with self.subTest(adapter):
                self.json(*sim, "-a", adapter, "probe", fails="chip", reason="no-chip",
                          violations=True)

    def test_a_processor_fights_unless_it_is_held_in_reset(self):
        sim, _ = self.board("ice40")
        self.assertIn("a processor that is not in reset",
                      self.complaints(*sim, "-a", "ice40:reset=AD6", "probe", fails="chip"))

    def test_a_board_boots_only_if_the_pins_are_released(self):
        sim, _ = self.board("ice40")
        self.assertIn("still drives AD0", self.complaints(*sim, "-a", "ice40:release=no", "probe"))

    def test_the_pins_are_released_after_a_failure_too(self):
        sim, options = self.board("ice40")
        last = self.json(*options, "probe")["bench"]["usb_transfers"]
        self.json(*sim, "sim", "set", f"lose-out-at={last // 2 + 8}")
        self.assertNotIn("cannot boot", self.complaints(*options, "probe", fails="adapter"))
        self.json(*sim, "sim", "set", "socket=empty")
        self.json(*options, "probe", fails="chip")

    def test_ice40_is_also_found_on_an_ft232h_but_on_no_other(self):
        sim, _ = self.board("ft232h:cs=AD4,reset=AD7,release=yes")
        self.json(*sim, "-a", "ice40", "probe")
        sim, _ = self.board("ft4232h")
        self.json(*sim, "-a", "ice40", "probe", fails="adapter", reason="no-adapter")

    def test_other_ids_are_found_only_when_named(self):
        sim, options = self.board("ft2232h:pid=cff8")
        self.assertEqual(self.json(*sim, "adapters")["adapters"], [])
        self.assertEqual([found["type"] for found in self.json(*options, "adapters")["adapters"]],
                         ["ft2232h"])
        self.json(*sim, "-a", "pid=0xCFF8", "probe")
        for adapter in ("ft2232h", "ft232h:pid=cff8", "vid=15ba,pid=cff8"):
            self.json(*sim, "-a", adapter, "probe", fails="adapter", reason="no-adapter")


class OtherJobs(Board):
    def test_quad_needs_ad4_and_ad5(self):
        _, options = self.board("cs=AC0,reset=AD6")
        self.check_writes((*options, "--io", "sqi"))
        _, options = self.board("ice40")
        self.check_writes((*options, "--io", "dual"))
        self.json(*options, "--io", "quad", "probe", fails="usage")

    def test_a_buffer_is_never_driven_backwards(self):
        sim, options = self.board("low=AC0")
        self.json(*options, "--io", "dual", "probe", fails="usage")
        self.json(*sim, "sim", "set", "socket=empty")
        self.json(*options, "probe", fails="chip")

    def test_recovery_leaves_the_reset_alone(self):
        for pin in ("AD4", "AD5"):
            sim, options = self.board(f"reset={pin}")
            self.json(*options, "raw", "38")
            self.json(*options, "probe")
            self.json(*sim, "sim", "set", "socket=empty")
            self.json(*options, "probe", fails="chip")

    def test_clashes_are_usage_errors(self):
        self.json("-a", "ice40:high=AD7", "--sim", "no.sim", "-c", CHIP, "probe", fails="usage",
                  reason="bad-adapter-choice")
        self.assertFalse((self.folder / "no.sim").exists())
        self.json(*self.sim("SST39VF200A"), "-a", "reset=AC7", "probe", fails="usage",
                  reason="bad-adapter-choice")
        sim, _ = self.board("ice40")
        for setting in ("low=AD7", "cs=AD2", "reset=AD5+AD6", "high=AD5+", "vid=0"):
            self.json(*sim, "sim", "set", setting, fails="usage")


if __name__ == "__main__":
    main()
